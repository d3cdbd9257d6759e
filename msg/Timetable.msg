# What each robot of a site is expected to do, while the allocator looks ahead. Otherwise it is empty.

float64 time              # When it was planned, on the fleet's clock.
TimetableEntry[] entries  # Each robot's steps in order; then the tasks that are left out.
NamedValue[] values       # Room to grow.
