# How one robot's attempt at a task has ended.

uint64 ticket        # As in TaskState.
string task          # The task's name.
string robot         # The robot's name.
bool success         # True if the task is done.
string message       # Why not.
NamedValue[] values  # Room to grow.
