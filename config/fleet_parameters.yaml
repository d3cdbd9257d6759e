# A careful start for real robots: pass it as params_file. docs/interfaces.md lists every parameter.
/**:
  ros__parameters:
    min_intact: 0.7   # whatever is learned or overridden, all robots stay intact with this chance
    warn_below: 0.8
    review: hold      # nothing leaves without an approval
