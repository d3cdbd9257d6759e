# Something to be done at one place of a site.

string name          # No two open tasks share one.
float64[2] at        # x and y in the map's frame (m).
float64 value        # What doing it earns; above 0.
string kind          # A word that habits can be about; or empty.
string[] needs       # The capabilities that it takes.
float64 duration     # Of the work (s).
float64 deadline     # Seconds from when it is added, by which it must be done; 0 for none.
NamedValue[] values  # Room to grow.
