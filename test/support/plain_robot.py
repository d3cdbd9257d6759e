"""A robot that speaks only standard messages, on the topics and with the delivery of Nav2.

Run as: plain_robot.py NAMESPACE X Y ODOMETRY_FRAME [amcl]
"""

import math
import sys

import rclpy
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_system_default

PERIOD, SPEED = 0.05, 2.0
namespace, x, y, frame, *amcl = sys.argv[1:]
position = goal = complex(float(x), float(y))
rclpy.init()
node = rclpy.create_node("robot", namespace=namespace)
odometry = node.create_publisher(Odometry, "odom", 10)
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
poses = node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", latched)


def report(publisher, frame_id, now):
    message = publisher.msg_type()
    message.header.frame_id, message.header.stamp = frame_id, now.to_msg()
    message.pose.pose.position.x, message.pose.pose.position.y = position.real, position.imag
    publisher.publish(message)


def replace_goal(message):
    global goal
    assert message.header.frame_id == "map"
    assert math.isclose(math.hypot(message.pose.orientation.z, message.pose.orientation.w), 1)
    goal = complex(message.pose.position.x, message.pose.position.y)


def drive():
    global position
    now = node.get_clock().now()
    if way := goal - position:
        position = goal if abs(way) < SPEED * PERIOD else position + way / abs(way) * SPEED * PERIOD
        if amcl:  # which speaks only while the robot moves
            report(poses, "map", now)
    report(odometry, frame, now)


if amcl:
    report(poses, "map", node.get_clock().now())
node.create_subscription(PoseStamped, "goal_pose", replace_goal, qos_profile_system_default)
node.create_timer(PERIOD, drive)
rclpy.spin(node)
