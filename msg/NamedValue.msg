# A fact that a later release may add to a message. Ignore the names that you do not know.

string name   # What it is.
string value  # As text.
