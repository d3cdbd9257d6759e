# A robot's drive to a task and its work there; a stop at home; or a task that is left out.
# Times are on the fleet's clock.

string robot         # Empty for a task that is left out.
string task          # Empty for a stop at home. Each robot's last entry is its way home.
uint64 ticket        # Of the attempt at the task.
float64 leave        # When the robot sets off.
float64 arrive       # When it begins to work, or to charge.
float64 finish       # When it is done; infinite for a task that is left out.
float64 due          # The task's deadline; infinite for none.
float64 battery      # The share that is left at finish.
string reason        # Why a task is left out.
NamedValue[] values  # Room to grow.
