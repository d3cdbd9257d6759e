"""The `irmrta` command. A module adds its verbs in `register`; ROS is imported only to run them."""
