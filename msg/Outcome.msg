# Something that happened to a target or a robot.

string KIND_CAPTURED="captured"  # The robot reached the target.
string KIND_ESCAPED="escaped"    # The target left the arena, or is no longer seen.
string KIND_DAMAGED="damaged"    # The robot was damaged.

builtin_interfaces/Time stamp  # When, in ROS time.
string kind                    # One of the KIND_ constants.
string robot                   # The robot's name; empty for an escape.
string target                  # The target's name; empty for damage with no known cause.
float64 survival               # For a capture, the model's probability of no damage; else 0.
