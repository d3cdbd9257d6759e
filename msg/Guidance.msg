# All that the allocator takes from the supervisor. risk_parameters repeats the first field.

RiskParameters parameters  # Those in force, and the round that they are for.
Assignment[] suggested     # The operator's allocation for that round. Only these skip its review.
bool once                  # True if that round is to be exactly suggested, whatever the parameters.
RiskParameters solved      # If its revision is not 0: values to use for that round alone.
Taste taste                # The habits that new rounds are to follow.
NamedValue[] values        # Room to grow.
