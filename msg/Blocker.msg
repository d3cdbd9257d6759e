# A pair that greedy would take ahead of suggested ones.

Assignment pair        # The pair in the way.
Assignment[] outranks  # The one or two suggested pairs that it beats.
float64 alpha_from     # It does so from this alpha...
float64 alpha_to       # ...to this one.
