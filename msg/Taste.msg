# A learned preference over pairs. With no weights there is none.

Weighted[] weights    # Their sum is each pair's preference.
Habit[] habits        # What can be said of them in words.
float64 least_liking  # A pair that is liked less is withheld; -inf for none.
NamedValue[] values   # Room to grow.
