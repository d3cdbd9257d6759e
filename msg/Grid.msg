# A layer over the plane, as in nav_msgs/OccupancyGrid.

float64 resolution  # The side of a cell (m).
float64[2] origin   # x and y of the bottom left corner (m).
uint64 width        # Cells in a row.
uint64 height       # Rows.
int8[] values       # From 0 to 100, or -1 for unknown; row by row from the bottom.
