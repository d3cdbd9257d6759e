# Something that has happened; or, as an alert, something that is wrong for now.

string KIND_PROPOSED="proposed"      # A proposal is under review.
string KIND_WITHDRAWN="withdrawn"    # A proposal was replaced, as the world had moved on.
string KIND_DISPATCHED="dispatched"  # Robots were sent out.
string KIND_ENDED="ended"            # The allocator called a robot back.
string KIND_ORDER="order"            # An operator's hold, call back or change of service.
string KIND_WAITING="waiting"        # A target has waited for long.
string KIND_HABIT="habit"            # A habit decided a pick.
string KIND_TASK="task"              # A task was added, or has closed, or is to be tried again.
string KIND_CAPTURED="captured"      # As in Outcome; on a site, the task's own event tells it.
string KIND_ESCAPED="escaped"        # As in Outcome.
string KIND_DAMAGED="damaged"        # As in Outcome.
string KIND_ROBOT="robot"            # A real robot has set off, arrived, stopped or given up.
string KIND_FAULT="fault"            # The model, the disk or a robot has failed.

string kind          # One of the KIND_ constants. Later releases may add more.
string message       # In plain words.
uint8 level          # 0 for information, 1 for a warning, 2 for an error.
uint64 round         # The latest round at the time; 0 for none.
string robot         # The robot concerned; or empty.
string target        # The target concerned; or empty.
float64 time         # Seconds since 1970, by the publisher's wall clock; 0 for an alert.
NamedValue[] values  # Room to grow.
