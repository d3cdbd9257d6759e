# Something that the supervisor's choices cannot be explained without.

string name          # For forget_habit.
string text          # In plain words, such as "avoids r10".
uint64[] rounds      # The rounds that show it.
Term term            # What it is about.
float64 weight       # The factor on that, in the logarithm of the reward.
NamedValue[] values  # Room to grow.
