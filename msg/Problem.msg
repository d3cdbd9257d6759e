# The frozen input of one round. Matrices are robots x targets, row by row.

string STRATEGY_GREEDY="greedy"    # Best reward per perceived risk first, until one does not fit.
string STRATEGY_OPTIMAL="optimal"  # The highest total reward that fits.

uint64 round         # The round's number, from 1. Never reused.
string[] robots      # The rows' names.
string[] targets     # The columns' names.
float64[] rewards    # What each pair earns. At most 0 forbids the pair.
float64[] survival   # Probability that the robot stays intact. 0 forbids the pair.
Assignment[] pinned  # Pairs that are kept whatever the parameters, such as those under way.
string strategy      # One of the STRATEGY_ constants.
bool submitted       # True if a user supplied the matrices, false if they come from the world.
