"""The allocator and the supervisor, for a real fleet."""

from irmrta_ros.nodes.launching import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe([], lambda _: [], simulated=False)
