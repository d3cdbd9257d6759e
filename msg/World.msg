# Every robot and open target. Arrays named robot_* have an entry a robot, target_* one a target.

string ROBOT_READY="ready"    # Idle, or following its target.
string ROBOT_REPAIR="repair"  # Damaged or stuck, and not to be allocated.
string ROBOT_SILENT="silent"  # Its position is unknown or too old.

builtin_interfaces/Time stamp  # When this was true, in ROS time.
string frame                   # The frame of all positions.
float64[4] arena               # x min, y min, x max, y max (m). A target outside has escaped.
float64 damage_steepness       # k in survival = 1 / (1 + exp(k * (target - robot radius))) (1/m).
uint64 round                   # The latest round that the fleet has heard of.

string[] robots                # Names.
string[] robot_states          # ROBOT_ constants.
string[] robot_targets         # The target that each follows; empty if none.
float64[] robot_positions      # x, y of each (m).
float64[] robot_radii          # (m)
float64[] robot_speeds         # Top speeds (m/s).
float64[] robot_repair_costs   # In units of reward.

string[] targets               # Names.
float64[] target_positions     # x, y of each (m).
float64[] target_velocities    # x, y of each (m/s).
float64[] target_radii         # (m)
float64[] target_values        # The reward for a capture.

uint64 captured                # Targets captured since the publisher started.
uint64 escaped                 # Targets lost since then.
uint64 damaged                 # Times that a robot was damaged since then.
