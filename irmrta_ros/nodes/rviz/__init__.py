"""What RViz shows, and the menus and buttons by which an operator decides from inside it."""
