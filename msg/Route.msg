# The way whose risk was counted for a robot.

string robot         # Its name.
string task          # Where it leads; empty for home.
uint64 ticket        # Of the attempt at that task; 0 for home.
float64[] points     # x, y of each corner, in the map's frame (m); none if there is no way.
NamedValue[] values  # Room to grow.
