# Something that can be worked out for each pair. docs/habits.md lists the forms.

string form     # How it is worked out.
string feature  # The feature concerned; or empty.
string robot    # If not empty, it is 0 for other robots.
string kind     # If not empty, it is 0 for targets of other kinds.
float64 knot    # The value that the feature, or the survival, is measured from.
