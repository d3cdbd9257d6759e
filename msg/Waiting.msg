# Why a target has no robot.

string REASON_BUDGET="budget"            # Its best pair does not fit the risk budget.
string REASON_FLOOR="floor"              # Its best pair would pass min_intact.
string REASON_QUEUED="queued"            # It would fit, but greedy stopped at a better pair.
string REASON_NO_ROBOT="no_robot"        # Every robot that could take it is in use.
string REASON_UNREACHABLE="unreachable"  # No robot can take it for a positive reward.

string target   # The target's name.
string reason   # One of the REASON_ constants.
string message  # The reason in plain words.
