# Why one pair is in an allocation.

string BASIS_CHOSEN="chosen"      # The allocator chose it in this round.
string BASIS_KEPT="kept"          # The problem pins it, as it does a pair under way.
string BASIS_OVERRIDE="override"  # An operator's override pins it.
string BASIS_HABIT="habit"        # It would not be chosen but for a learned habit.

string robot             # The robot's name.
string target            # The target's name.
string basis             # One of the BASIS_ constants.
float64 reward           # What the pair earns.
float64 survival         # Probability that the robot stays intact.
float64 score            # Reward per perceived risk; infinite for a pair with no risk.
string runner_up         # The best other robot still free at this pick; empty if none.
float64 runner_up_score  # That robot's score for this target; 0 if none.
