# What the supervisor node has learned of its operator.

bool learning        # True if its parameter learning is habits.
Habit[] habits       # With the best attested first.
uint64[] rounds      # The remembered rounds, oldest first.
bool[] corrected     # For each of them: true for a correction, false for an approval.
bool settled         # False while the learner has yet to take in some of them.
NamedValue[] values  # Room to grow.
