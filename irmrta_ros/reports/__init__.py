"""Reports of a site's shifts, from its stored state."""

# Named here, as the modules that make the tables are slow to import.
TABLE_NAMES = "tasks", "robots", "hazards", "corrections"
