"""Thin rclpy shells around the layers above, and the client that talks to them."""
