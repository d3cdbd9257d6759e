# The end of the supervisor's journal.

HistoryEntry[] entries  # Newest first.
