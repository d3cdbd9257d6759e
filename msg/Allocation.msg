# The allocator's whole state. Robots follow under_way, and nothing else.

string STATE_IDLE="idle"              # No round yet.
string STATE_PROPOSED="proposed"      # The round is under review.
string STATE_DISPATCHED="dispatched"  # The round's pairs have been sent out.

uint64 round               # The latest round; 0 before the first.
string state               # One of the STATE_ constants.
Assignment[] assignments   # The round's pairs: pinned first, then in pick order.
Assignment[] under_way     # The pairs that robots must follow now.
Assignment[] dropped       # Pairs of the round not sent, as their robot or target had gone.
RiskParameters parameters  # The parameters in force.
Assessment assessment      # What the round's pairs earn and risk.
Pick[] picks               # The reason for each of assignments, in the same order.
Waiting[] waiting          # The reason for each target without a robot.
bool proven                # False if the optimal strategy ran out of time.
bool approved              # True if an operator approved the round as it stands.
float64 review_remaining   # Whole seconds until dispatch; -1 if it takes an approval.
bool editing               # True while an operator's edit holds the countdown.
bool held                  # True while an operator holds all dispatch.
bool world_stale           # True while the world is too old to dispatch on, or yet to be heard.
string[] out_of_service    # Robots that an operator has taken out of service.
