# How the allocator perceives risk: w(p) = exp(-beta * (-log p)^alpha), held above delta.

string CAUSE_CONFIGURED="configured"  # The values that the supervisor was started with.
string CAUSE_SUGGESTION="suggestion"  # Learned from a suggestion.
string CAUSE_ONCE="once"              # Unchanged, but the round is to be exactly the pinned pairs.
string CAUSE_SET="set"                # Set as ROS parameters.
string CAUSE_UNDO="undo"              # The values before an earlier change.
string CAUSE_RESET="reset"            # Back to the configured values.
string CAUSE_HABITS="habits"          # The learner of habits has taken in more rounds.
string CAUSE_FORGET="forget"          # A habit was forgotten.
string CAUSE_RULE="rule"              # A rule was added or removed.

float64 alpha        # Curvature of the weighting; 1 is none. It alone changes the order of pairs.
float64 beta         # Scale of the perceived risk; higher is more cautious.
float64 delta        # Least perceived probability that all robots stay intact.
uint64 revision      # Rises with every change.
string cause         # One of the CAUSE_ constants.
uint64 round         # The round to allocate again with these values; 0 for none.
Assignment[] pinned  # Pairs that an override pins, in that round only.
