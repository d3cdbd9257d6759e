"""The parts of the page. Each is built once, and brought up to date by `show`."""
