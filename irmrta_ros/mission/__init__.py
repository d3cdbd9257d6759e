"""Every decision of the running system, free of ROS. Time is always passed in."""
