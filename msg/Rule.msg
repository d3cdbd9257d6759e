# What an operator has stated. It is about the pairs that meet every condition that is not empty.

string EFFECT_NEVER="never"    # They go only if an operator confirms it.
string EFFECT_AVOID="avoid"    # They go after the others.
string EFFECT_PREFER="prefer"  # They go ahead of the others.
string EFFECT_FIRST="first"    # They go ahead of those too.

string effect          # One of the EFFECT_ constants.
string[] robots        # Names or groups; the robot is one of these.
string[] tasks         # The task, or target, is one of these.
string[] kinds         # The task is of one of these kinds.
string hazard          # The robot would enter this hazard.
float64 battery_below  # The robot would set off with less than this share of its charge; 0 for any.
string name            # For remove_rule. If a new rule has none, it gets a number.
NamedValue[] values    # Room to grow.
