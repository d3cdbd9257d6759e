# One robot sent to one target.

string robot   # The robot's name.
string target  # The target's name.
