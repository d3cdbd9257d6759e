"""The topics and services of the system, with their types and delivery, declared once."""

from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool, Trigger
from visualization_msgs.msg import InteractiveMarkerFeedback, InteractiveMarkerUpdate, MarkerArray

import irmrta_ros.msg as msg
import irmrta_ros.srv as srv
from irmrta_ros.domain.areas import AreaList
from irmrta_ros.domain.events import DispatchStatus, Event
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import AllocatorState, History, Revision
from irmrta_ros.domain.rules import RuleList
from irmrta_ros.domain.tasks import TaskList
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.domain.world import Outcome, World
from irmrta_ros.habits.guidance import Guidance, Habits
from irmrta_ros.maps.layers import SiteLayers
from irmrta_ros.sites.routes import Routes
from irmrta_ros.system.election import Presence


class Topic(NamedTuple):
    """A topic's type and delivery. All topics are reliable.

    Attributes:
        kind: Its message.
        record: What `codec.build` makes of that, if it is one of ours.
        latched: Whether its last `depth` messages reach those who join late.
        backlog: The depth for a node that subscribes, if that must miss none.
    """

    kind: Any
    record: Any = None
    latched: bool = False
    depth: int = 1
    backlog: int | None = None

    def qos(self, depth: int | None = None) -> QoSProfile:
        """The profile for this topic; a subscriber that must miss nothing gives a `depth`."""
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        return QoSProfile(depth=depth or self.depth, durability=durability)


BACKLOG = 100  # messages queued for a subscriber that wants every round
TOPICS = {
    "world": Topic(msg.World, World),
    "problem": Topic(msg.Problem, latched=True, backlog=10),
    "problem_details": Topic(msg.ProblemDetails, latched=True, backlog=10),
    "allocation": Topic(msg.Allocation, AllocatorState, latched=True, backlog=BACKLOG),
    "risk_parameters": Topic(msg.RiskParameters, Revision, latched=True, backlog=BACKLOG),
    "guidance": Topic(msg.Guidance, Guidance, latched=True, backlog=BACKLOG),
    "dispatch_status": Topic(msg.DispatchStatus, DispatchStatus, latched=True),
    "events": Topic(msg.Event, Event, latched=True, depth=200),
    "habits": Topic(msg.Habits, Habits, latched=True),
    "rules": Topic(msg.RuleList, RuleList, latched=True),
    "presence": Topic(msg.Presence, Presence, depth=10),
    "history": Topic(msg.History, History, latched=True),
    "outcomes": Topic(msg.Outcome, Outcome, latched=True, depth=1000),
    "progress": Topic(msg.Progress, Progress),
    "tasks": Topic(msg.TaskList, TaskList, latched=True),
    "routes": Topic(msg.Routes, Routes, latched=True),
    "timetable": Topic(msg.Timetable, Timetable, latched=True),
    "areas": Topic(msg.AreaList, AreaList, latched=True),
    "site": Topic(msg.SiteLayers, SiteLayers, latched=True),
    "site_map": Topic(OccupancyGrid, latched=True),
    "site_hazards": Topic(OccupancyGrid, latched=True),
    "hazard_mask": Topic(OccupancyGrid, latched=True),
    "markers": Topic(MarkerArray),
    "suggest_markers/update": Topic(InteractiveMarkerUpdate, depth=100),
    "suggest_markers/feedback": Topic(InteractiveMarkerFeedback, depth=100),
    "button_markers/update": Topic(InteractiveMarkerUpdate, depth=100),
    "button_markers/feedback": Topic(InteractiveMarkerFeedback, depth=100),
    "/clock": Topic(Clock),
    "/diagnostics": Topic(DiagnosticArray, depth=10),
}

SERVICES = {
    "suggest_allocation": srv.SuggestAllocation,
    "suggest_once": srv.SuggestAllocation,
    "suggest_past_rules": srv.SuggestAllocation,
    "undo_parameters": srv.RevertParameters,
    "reset_parameters": srv.RevertParameters,
    "forget_habit": srv.ForgetHabit,
    "add_rule": srv.SendRule,
    "remove_rule": srv.RemoveRule,
    "refuse_offer": srv.SendRule,
    "submit_problem": srv.SubmitProblem,
    "submit_detailed_problem": srv.SubmitDetailedProblem,
    "approve_round": srv.ApproveRound,
    "hold_review": srv.HoldReview,
    "keep_review": srv.HoldReview,
    "hold_dispatch": SetBool,
    "stop_fleet": Trigger,
    "send_home": srv.CancelPair,
    "cancel_pair": srv.CancelPair,
    "allow_pair": srv.CancelPair,
    "set_robot_service": srv.SetRobotService,
    "set_robot_service_home_first": srv.SetRobotService,
    "add_tasks": srv.AddTasks,
    "edit_task": srv.EditTask,
    "cancel_task": srv.CancelTask,
    "add_area": srv.AddArea,
    "lift_area": srv.CancelTask,
    "list_tasks": srv.ListTasks,
    "plan_route": srv.PlanRoute,
    "preview_timetable": srv.PreviewTimetable,
}
SERVICE_QOS = QoSProfile(depth=256)  # with the default of 10, a burst of requests loses some
# For other people's topics. The first matches any publisher, and the last also gets what a latched
# one said before we started.
ANY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
RELIABLE = QoSProfile(depth=10)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
