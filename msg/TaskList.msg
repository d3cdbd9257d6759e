# A site's queue.

TaskState[] tasks        # The open ones, oldest first; then the last 200 to close, newest first.
uint64 done              # How many were ever done.
uint64 failed            # How many failed for good.
uint64 expired           # How many expired.
uint64 cancelled         # How many were cancelled.
float64 value            # Of those that were done.
float64 expected_damage  # By the hazards where robots have been, since the allocator started.
uint64 observed_damage   # Robots that were damaged in that time.
NamedValue[] values      # Room to grow.
