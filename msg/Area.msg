# A hazard or a closed area that an operator has drawn on a site. It has a circle or a polygon.

string name          # No hazard or other area shares it.
float64 rate         # Expected damages a second inside; 0 closes the area to all robots.
float64[] circle     # x, y and radius, in the map's frame (m).
float64[] polygon    # x, y of each corner.
float64 duration     # Seconds from when it is added; 0 until it is lifted.
float64 until        # When it ends, on the fleet's clock; infinite for never. Not read by add_area.
NamedValue[] values  # Room to grow.
