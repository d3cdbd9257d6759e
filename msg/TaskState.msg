# A task, and how far it has got. Times are on the fleet's clock; see Progress.

string STATE_WAITING="waiting"      # It has no robot; see reason.
string STATE_UNDER_WAY="under_way"  # Its robot is on the way.
string STATE_WORKING="working"      # Its robot is at work.
string STATE_DONE="done"            # It is done.
string STATE_FAILED="failed"        # Every allowed attempt has failed.
string STATE_EXPIRED="expired"      # Its deadline has passed.
string STATE_CANCELLED="cancelled"  # A user has cancelled it.

Task task            # As it was added.
string state         # One of the STATE_ constants.
uint64 ticket        # Differs for every attempt at every task.
string robot         # The one that has it, or did it; or empty.
string reason        # Why it waits, failed or expired.
float64 added        # When it was added; 0 until the fleet's clock is known.
float64 due          # When it must be done; infinite for never.
string[] failed_by   # The robot of each attempt that failed.
NamedValue[] values  # Room to grow.
