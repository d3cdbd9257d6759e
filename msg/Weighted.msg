# One share of a pair's preference.

Term term       # What it depends on.
float64 weight  # The factor on that.
