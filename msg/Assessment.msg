# What an allocation earns and risks.

float64 reward            # Sum of the pairs' rewards.
float64 true_intact       # Probability that all robots stay intact.
float64 perceived_intact  # The same after Prelec weighting; delta limits this one.
float64 budget_used       # Share of the risk budget; above 1 only through pinned pairs.
