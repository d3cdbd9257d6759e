# One suggestion, or one other change of the parameters.

uint64 number              # Its place in the journal, from 1.
float64 time               # Seconds since 1970, by the supervisor's wall clock.
string cause               # A CAUSE_ constant of RiskParameters.
string status              # A STATUS_ constant of SuggestAllocation's response.
uint64 round               # The round concerned; 0 for none.
Assignment[] assignments   # The suggestion, as it was sent.
RiskParameters parameters  # The parameters in force afterwards.
string message             # The reply, in plain words.
