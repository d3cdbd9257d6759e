"""Plans a sequence of jobs for each vehicle, on plain matrices. See docs/planning.md."""

from irmrta_ros.planning.records import Battery, Job, Plan, Step, Vehicle
from irmrta_ros.planning.scheduling import schedule

__all__ = ["Battery", "Job", "Plan", "Step", "Vehicle", "schedule"]
