# What `irmrta demo --site` and site.launch.py start from. docs/interfaces.md lists every parameter.
/**:
  ros__parameters:
    learning: habits
    look_ahead: true   # but `irmrta simulate` does so only with --look-ahead
    min_intact: 0.7    # whatever is learned or overridden, all robots stay intact with this chance
    warn_below: 0.75
    stuck_after: 600.0 # in a queue, some waiting is normal
