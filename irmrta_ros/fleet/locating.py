"""Where a robot is, from whichever of odometry, TF and a localiser's fixes it has."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from irmrta_ros.domain.robot_link import FleetLink
from irmrta_ros.fleet.frames import Frames

ODOMETRY_KEPT = 100  # reports, among which a late fix finds the one of its own time
SAME_TIME = 0.5  # seconds between a fix and the odometry that belongs to it
STRIDE = 0.25  # metres; less may be noise


class Pose(NamedTuple):
    """A place and a heading in the plane."""

    x: float
    y: float
    yaw: float = 0.0

    def then(self, step: "Pose") -> "Pose":
        """Where `step` ends, if it is given in this pose's frame."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        x, y = self.x + cos * step.x - sin * step.y, self.y + sin * step.x + cos * step.y
        return Pose(x, y, self.yaw + step.yaw)

    def inverse(self) -> "Pose":
        """The step that leads back to the origin."""
        return Pose(0.0, 0.0, -self.yaw).then(Pose(-self.x, -self.y))


class Report(NamedTuple):
    """A pose in a frame. `stamp` is on its sender's clock, or 0; `heard_at` is on ours."""

    frame: str
    pose: Pose
    stamp: float
    heard_at: float

    def after(self, last: "Report | None") -> "Report":
        """A report that repeats the stamp and the pose of the last is no new evidence."""
        repeated = last and self.stamp and self[:3] == last[:3]
        return last if last and repeated else self


class PoseEstimate(NamedTuple):
    """A robot's pose, which is only a guess if there is a `doubt`."""

    pose: Pose | None
    doubt: str = ""


def unusable(frame: str, numbers: Iterable[float], wanted: str) -> str:
    """Why a report cannot be taken as one in the frame `wanted`; empty if it can."""
    if frame.lstrip("/") != wanted.lstrip("/"):
        return f"its frame is {frame[:40]!r}, not {wanted!r}"
    return "" if all(map(math.isfinite, numbers)) else "it holds NaN or infinity"


class Locator:
    """Tell it each report. The topics' names serve only to say what is wrong.

    Attributes:
        correction: Odometry's frame in the fleet's, while a robot drives or has outrun its fixes.
            With it, a bridge that has been away can tell how old a latched fix is.
    """

    def __init__(
        self, link: FleetLink, frames: Frames, base_frame: str, topics: tuple[str, str]
    ) -> None:
        self._link, self._frames, self._base_frame = link, frames, base_frame
        self._odometry_topic, self._fix_topic = topics
        self._odometry: deque[Report] = deque(maxlen=ODOMETRY_KEPT)
        self._fix: Report | None = None
        self._odometry_at_fix: Pose | None = None
        self._way, self._way_end = 0.0, Pose(0.0, 0.0)  # driven since the fix
        self.correction: Pose | None = None

    def on_odometry(self, report: Report) -> None:
        """Take in odometry, in any frame."""
        if not all(map(math.isfinite, report.pose)):
            return
        self._odometry.append(report.after(self._odometry[-1] if self._odometry else None))
        if self._fix and (not self._odometry_at_fix or self._just_reached(self._fix)):
            self._anchor(self._fix)
        if (step := math.dist(report.pose[:2], self._way_end[:2])) >= STRIDE:
            self._way, self._way_end = self._way + step, report.pose

    def on_fix(self, report: Report) -> None:
        """Take in a localiser's pose."""
        if report.after(self._fix) is not self._fix:
            self._fix, self._odometry_at_fix = report, None
            if self._odometry and report.heard_at - self._odometry[-1].heard_at <= SAME_TIME:
                self._anchor(report)

    def update_correction(self, driving: bool) -> None:
        """Change it only when that matters, as it is stored."""
        if not (self._fix and self._odometry_at_fix and all(map(math.isfinite, self._fix.pose))):
            return
        if not (driving or self._way > self._link.fix_distance):
            self.correction = None
            return
        known = self.correction and self.correction.then(self._odometry_at_fix)
        if not (known and math.dist(known[:2], self._fix.pose[:2]) <= STRIDE):
            self.correction = self._fix.pose.then(self._odometry_at_fix.inverse())

    def _just_reached(self, fix: Report) -> bool:
        """Whether odometry has only now come up to the time of a fix that overtook it."""
        if len(self._odometry) < 2:
            return False
        before, latest = self._odometry[-2], self._odometry[-1]
        soon = latest.heard_at - fix.heard_at <= SAME_TIME  # or their two clocks disagree
        return soon and before.stamp < fix.stamp <= latest.stamp <= fix.stamp + SAME_TIME

    def _anchor(self, fix: Report) -> None:
        latest = self._odometry[-1]
        nearest = min(reversed(self._odometry), key=lambda other: abs(other.stamp - fix.stamp))
        at_fix = latest.pose  # AMCL would have spoken again if the robot had moved far
        if fix.stamp and abs(nearest.stamp - fix.stamp) <= SAME_TIME:
            at_fix = nearest.pose
        elif fix.stamp and self.correction:
            at_fix = self.correction.inverse().then(fix.pose)
        self._odometry_at_fix = at_fix
        self._way, self._way_end = math.dist(at_fix[:2], latest.pose[:2]), latest.pose

    def estimate(self, now: float) -> PoseEstimate:
        """By the first source that has no doubt; or else the best guess, if there is one."""
        doubts = []
        for source in (self._by_odometry, self._by_tf, self._by_fix):
            if found := source(now):
                if not found.doubt:
                    return found
                doubts.append(found)
        if not doubts:
            topics = f"{self._odometry_topic} or {self._fix_topic}"
            return PoseEstimate(
                None, f"nothing has come on {topics}, or by TF to {self._base_frame}"
            )
        return max(reversed(doubts), key=lambda found: found.pose is not None)

    def _stale(self, report: Report, now: float) -> bool:
        return now - report.heard_at > self._link.timeout

    def _by_odometry(self, now: float) -> PoseEstimate | None:
        if not self._odometry:
            return None
        latest = self._odometry[-1]
        if fault := unusable(latest.frame, (), self._link.frame):
            others = f"nothing has come on {self._fix_topic}, or by TF to {self._base_frame}"
            return PoseEstimate(None, f"{self._odometry_topic} is refused: {fault}; {others}")
        if self._stale(latest, now):
            return PoseEstimate(None, f"{self._odometry_topic} has stopped")
        return PoseEstimate(latest.pose)

    def _by_tf(self, now: float) -> PoseEstimate | None:
        transform = self._frames.look_up(self._link.frame, self._base_frame)
        if not transform or not all(map(math.isfinite, transform[0])):
            return None
        found = Report(self._link.frame, Pose(*transform[0]), 0.0, transform[1])
        if not self._stale(found, now):
            return PoseEstimate(found.pose)
        # With odometry alive, the dead link is the localiser's, and the rest is dead reckoning.
        reckoned = self._odometry and not self._stale(self._odometry[-1], now)
        doubt = f"TF from {self._link.frame} to {self._base_frame} has stopped"
        return PoseEstimate(found.pose if reckoned else None, doubt)

    def _by_fix(self, now: float) -> PoseEstimate | None:
        """AMCL is silent while a robot stands still, so a fix ages by the way driven since."""
        if not (fix := self._fix):
            return None
        if fault := unusable(fix.frame, fix.pose, self._link.frame):
            return PoseEstimate(None, f"{self._fix_topic} is refused: {fault}")
        if not self._odometry_at_fix or self._stale(self._odometry[-1], now):
            if self._stale(fix, now):
                return PoseEstimate(None, f"{self._odometry_topic} has stopped")
            return PoseEstimate(fix.pose)
        step = self._odometry_at_fix.inverse().then(self._odometry[-1].pose)
        far = self._way > self._link.fix_distance
        doubt = f"it has driven over {self._link.fix_distance:g} m with no fix on {self._fix_topic}"
        return PoseEstimate(fix.pose.then(step), doubt if far else "")
