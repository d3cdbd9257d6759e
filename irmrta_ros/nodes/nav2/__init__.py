"""The fleet bridge's ends of the robots' topics and actions."""
