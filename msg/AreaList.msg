# The drawn areas that are in force. The layers on the topic site include them.

Area[] areas         # The oldest first.
NamedValue[] values  # Room to grow.
