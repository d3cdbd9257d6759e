# The heartbeat by which a second allocator or supervisor in a namespace finds the first.

string role          # The node's executable.
string instance      # Differs for every process.
float64 uptime       # Seconds since it started. The younger of two stops.
NamedValue[] values  # Room to grow.
