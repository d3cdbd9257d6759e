# Why parameters alone cannot give a suggestion.

string CAUSE_OUTRANKED="outranked"        # One pair is in the way at every allowed alpha.
string CAUSE_ALPHA_CLASH="alpha_clash"    # Some pair is in the way at each allowed alpha.
string CAUSE_TOO_RISKY="too_risky"        # It does not fit the largest allowed budget.
string CAUSE_TOO_CAUTIOUS="too_cautious"  # The smallest allowed budget has room for more.
string CAUSE_OUTEARNED="outearned"        # A better allocation fits whenever this one does.

string cause              # One of the CAUSE_ constants; empty if there is nothing to explain.
Blocker[] blockers        # For the first two causes, pairs that together rule out every alpha.
Assignment[] rival        # For the last two, what the allocator would add or prefer.
float64 delta_excess      # For the budget causes, how far delta would have to pass its bound.
bool override_possible    # True if the same request with override would be carried out.
bool has_closest          # True if closest is filled in (it may be "send nobody").
Assignment[] closest      # The nearest allocation that parameters alone give.
float64 closest_distance  # The parameter change that it takes.
bool closest_proven       # False if the search for it was cut short.
