"""Grids, shapes, hazards and the routes across them. It knows no task."""
