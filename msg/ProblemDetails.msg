# The rest of the Problem with the same round. Matrices are robots x targets, row by row.

uint64 round            # The round's number.
float64 min_intact      # No pair is added that takes the true chance of no damage below this.
string[] kinds          # A word for each target; or empty.
string[] feature_names  # What the model says of each pair, beside reward and survival.
float64[] features      # One matrix for each name, in turn.
float64[] preference    # A matrix: each reward counts exp(preference) times; or empty.
uint64[] withdrawn      # Rounds that this one replaces, as they were no longer true.
NamedValue[] values     # Room to grow.
