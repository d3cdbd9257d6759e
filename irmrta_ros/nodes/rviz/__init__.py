"""What RViz shows, and the menus by which an operator suggests from inside it."""
