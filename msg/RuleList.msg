# The rules that the allocator goes by, and what a new one can name.

Rule[] rules         # Those of the site file, and then those that operators have added.
string[] warnings    # For each rule, what is wrong with it; or empty.
uint64 from_file     # How many of them are the site file's.
bool settled         # False until the world has been estimated under these rules.
string[] robots      # Of the world; empty if there is none.
string[] groups      # For each robot, its group; or empty.
string[] hazards     # Of the site.
NamedValue[] values  # Room to grow.
