"""A module for each verb, or for a few that belong together. `register` adds them to the parser."""
