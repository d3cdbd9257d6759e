"""The allocator's side, the supervisor's and the fleet's, each wired once and with no ROS."""
