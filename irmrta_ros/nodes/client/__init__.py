"""The client of a running system that the command line and the console share."""

from irmrta_ros.nodes.client.client import Client, NoAnswerError, new_id

__all__ = ["Client", "NoAnswerError", "new_id"]
