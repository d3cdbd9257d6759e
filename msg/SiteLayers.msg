# A site as the allocator plans on it.

string frame           # Of every position.
Grid map               # 100 is a wall.
Grid keepout           # 100 keeps a robot's centre out.
HazardLayer[] hazards  # In the order of the site file.
string[] capabilities  # Those that a task may need.
NamedValue[] values    # Room to grow.
