"""Reports of a site's shifts, from its stored state."""
