# One hazard of a site.

string name          # As in the site file.
float64 rate         # Expected damages a second where the grid has 100.
Grid grid            # On the map's own grid.
NamedValue[] values  # Room to grow.
