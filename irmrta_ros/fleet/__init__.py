"""Real robots: their poses, their goals and their progress."""
