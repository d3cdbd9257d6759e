# What a fleet reports beside its World. Arrays but the last three have an entry a robot.

string ACTIVITY_IDLE="idle"            # It stands still.
string ACTIVITY_DRIVING="driving"      # It is on its way to its target.
string ACTIVITY_WORKING="working"      # It is at work there.
string ACTIVITY_RETURNING="returning"  # It is on its way home.
string ACTIVITY_CHARGING="charging"    # It is at home, and its battery is not full.
string ACTIVITY_STOPPING="stopping"    # It has been told to stop, and has not confirmed that.
string ACTIVITY_STUCK="stuck"          # It has failed to drive or to stop, and is not to be sent.

float64 time         # The fleet's clock (s), on which deadlines run.
string[] robots      # Names.
string[] activities  # ACTIVITY_ constants.
string[] notes       # What else there is to say, such as the distance left; or empty.
float64[] batteries  # From 0 to 1; NaN if unknown.
float64[] worked     # Seconds of work done at its task.
Attempt[] attempts   # Those that have ended, repeated until their tickets are closed.
Event[] alerts       # What is wrong with the fleet, for as long as it is.
NamedValue[] values  # Room to grow.
