# The allocator's state beyond Allocation.

string STATE_IDLE="idle"              # There is no round yet.
string STATE_PLANNING="planning"      # A proposal is being worked out.
string STATE_REVIEW="review"          # The proposal is shown.
string STATE_CLEARED="cleared"        # It has consent, and waits for a hold or a fault to end.
string STATE_DISPATCHED="dispatched"  # It has been sent out.

string state              # One of the STATE_ constants.
uint64 round              # The round of the latest Allocation.
uint64 revision           # The revision of its parameters.
bool withdrawn            # True if that round is withdrawn, and the next is not ready.
Assignment[] added        # Proposed pairs that were not there when the review began.
Assignment[] revised      # Proposed pairs that were not there when this round opened.
string[] editors          # Those whose edits hold the countdown.
Assignment[] called_back  # Pairs that are not proposed, for as long as their targets last.
float64 min_intact        # The floor.
float64 warn_below        # The true chance of no damage below which to warn.
float64 true_intact       # The true chance that all robots under way stay intact.
float64 gap               # The most that an unproven round lacks of the best reward, as a share.
Event[] habit_picks       # For each pick that a habit decided, which one.
Event[] alerts            # What is stuck or failing.
NamedValue[] values       # Room to grow.
