"""An operator's edit of a round, with the safeguards that the console and RViz share."""
