"""The topics and services of the system, with their types and delivery, declared once."""

from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_srvs.srv import SetBool
from visualization_msgs.msg import InteractiveMarkerFeedback, InteractiveMarkerUpdate, MarkerArray

import irmrta_ros.msg as msg
import irmrta_ros.srv as srv


class Topic(NamedTuple):
    """All are reliable. A latched topic's last `depth` messages reach those who join late."""

    kind: Any
    latched: bool = False
    depth: int = 1

    def qos(self, depth: int | None = None) -> QoSProfile:
        """The profile for this topic; a subscriber that must miss nothing gives a `depth`."""
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        return QoSProfile(depth=depth or self.depth, durability=durability)


TOPICS = {
    "world": Topic(msg.World),
    "problem": Topic(msg.Problem, latched=True),
    "problem_details": Topic(msg.ProblemDetails, latched=True),
    "allocation": Topic(msg.Allocation, latched=True),
    "risk_parameters": Topic(msg.RiskParameters, latched=True),
    "guidance": Topic(msg.Guidance, latched=True),
    "dispatch_status": Topic(msg.DispatchStatus, latched=True),
    "events": Topic(msg.Event, latched=True, depth=200),
    "habits": Topic(msg.Habits, latched=True),
    "presence": Topic(msg.Presence, depth=10),
    "history": Topic(msg.History, latched=True),
    "outcomes": Topic(msg.Outcome, latched=True, depth=1000),
    "progress": Topic(msg.Progress),
    "tasks": Topic(msg.TaskList, latched=True),
    "routes": Topic(msg.Routes, latched=True),
    "site": Topic(msg.SiteLayers, latched=True),
    "site_map": Topic(OccupancyGrid, latched=True),
    "site_hazards": Topic(OccupancyGrid, latched=True),
    "markers": Topic(MarkerArray),
    "suggest_markers/update": Topic(InteractiveMarkerUpdate, depth=100),
    "suggest_markers/feedback": Topic(InteractiveMarkerFeedback, depth=100),
    "/diagnostics": Topic(DiagnosticArray, depth=10),
}

SERVICES = {
    "suggest_allocation": srv.SuggestAllocation,
    "suggest_once": srv.SuggestAllocation,
    "undo_parameters": srv.RevertParameters,
    "reset_parameters": srv.RevertParameters,
    "forget_habit": srv.ForgetHabit,
    "submit_problem": srv.SubmitProblem,
    "submit_detailed_problem": srv.SubmitDetailedProblem,
    "approve_round": srv.ApproveRound,
    "hold_review": srv.HoldReview,
    "keep_review": srv.HoldReview,
    "hold_dispatch": SetBool,
    "cancel_pair": srv.CancelPair,
    "allow_pair": srv.CancelPair,
    "set_robot_service": srv.SetRobotService,
    "add_tasks": srv.AddTasks,
    "cancel_task": srv.CancelTask,
    "list_tasks": srv.ListTasks,
    "plan_route": srv.PlanRoute,
}
SERVICE_QOS = QoSProfile(depth=256)  # with the default of 10, a burst of requests loses some
BACKLOG = 100  # messages queued for a subscriber that wants every round
# For other people's topics. The first matches any publisher, and the last also gets what a latched
# one said before we started.
ANY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
RELIABLE = QoSProfile(depth=10)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
