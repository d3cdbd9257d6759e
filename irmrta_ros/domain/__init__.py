"""Plain records of robots, targets, rounds and replies, and the Model protocol."""
