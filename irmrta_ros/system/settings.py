"""ROS parameters. Each is declared once; its descriptor, its checks and its docs follow."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from irmrta_ros.capture.model import CaptureModel
from irmrta_ros.core import Bounds, InputError, RiskParameters, Strategy, Weights
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.risk import DOMAINS, Interval
from irmrta_ros.dispatch.policy import DispatchPolicy
from irmrta_ros.domain.limits import MAX_CLOCK_SPEED
from irmrta_ros.supervision.journal import DEFAULT_LIMIT
from irmrta_ros.supervision.solving import LearningPolicy

HOLD = "hold"


@dataclass(frozen=True)
class Setting:
    """A parameter whose type is that of its default."""

    name: str
    default: Any
    description: str
    range: Interval | None = None
    words: tuple[str, ...] = ()  # the valid texts; for a number, those allowed in its place
    fixed: bool = False  # read once, at start-up

    def parse(self, value: Any) -> Any:
        """`value` as this parameter's type, if it is valid. A whole number serves as a real one."""
        kind = type(self.default)
        if isinstance(value, str) and value in self.words:
            return value
        if kind is str and self.words:
            raise InputError(unknown(self.name, str(value), self.words))
        if kind is float and type(value) in (int, str):
            with suppress(ValueError):
                value = float(value)  # YAML 1.1 reads 1e-3 as text
        if type(value) is not kind or (self.range and not self.range[0] <= value <= self.range[1]):
            raise InputError(f"{self.name} must be {self.valid}, not {value!r}")
        return value

    @property
    def valid(self) -> str:
        """The valid values, in words."""
        kinds = {bool: "true or false", str: "text", int: "a whole number", float: "a number"}
        described = kinds[type(self.default)]
        if self.range:
            described += " from {:g} to {:g}".format(*self.range)
        only_words = self.words and isinstance(self.default, str)
        return " or ".join(self.words if only_words else (described, *self.words))


def defaults(declared: Iterable[Setting]) -> dict[str, Any]:
    """The default of each parameter, by name."""
    return {setting.name: setting.default for setting in declared}


def parse(declared: Iterable[Setting], given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given values that are declared, checked. A whole number may come as text."""
    parsed = {}
    for setting in declared:
        if setting.name in given:
            value = given[setting.name]
            whole = isinstance(setting.default, int) and str(value).isdecimal()
            parsed[setting.name] = setting.parse(int(value) if whole else value)
    return parsed


def review_seconds(value: float | str) -> float:
    """The `review` parameter as a duration."""
    return math.inf if value == HOLD else float(value)


def bounds_of(values: dict[str, Any]) -> Bounds:
    """The bounds among the supervisor's parameters."""
    return Bounds(**{n: (values[f"bounds.{n}_min"], values[f"bounds.{n}_max"]) for n in DOMAINS})


STATE_DIR = Setting(
    "state_dir",
    "",
    "Folder for stored state; if empty, one for this namespace in the ROS home.",
    fixed=True,
)
WARN_BELOW = Setting(
    "warn_below",
    DispatchPolicy.warn_below,
    "Warn when the true chance that all robots stay intact is lower.",
    (0, 1),
)
RISK_RANGES = {"alpha": (0.001, 99.0), "beta": (1e-6, 1e6), "delta": (1e-6, 0.999999)}
RISK_MEANINGS = {
    "alpha": "Below 1, small risks feel larger than they are; above 1, smaller.",
    "beta": "A factor on every perceived risk; higher is more cautious.",
    "delta": "Least perceived chance that all robots stay intact.",
}


def _risk_settings(name: str) -> list[Setting]:
    span, (low, high) = RISK_RANGES[name], getattr(Bounds(), name)
    return [
        Setting(name, getattr(RiskParameters(), name), RISK_MEANINGS[name], span),
        Setting(f"bounds.{name}_min", low, f"Lowest allowed {name}.", span, fixed=True),
        Setting(f"bounds.{name}_max", high, f"Highest allowed {name}.", span, fixed=True),
        Setting(
            f"weights.{name}",
            getattr(Weights(), name),
            f"Cost of changing {name} by 1.",
            (1e-6, 1e6),
        ),
    ]


MEMORY = Setting(
    "memory",
    LearningPolicy.memory,
    "Recent suggestions and approvals to stay consistent with.",
    (0, 200),
)
LEARNING = Setting(
    "learning",
    LearningPolicy.learning,
    "What suggestions teach: the least change of the risk parameters, or habits as well.",
    words=("least_change", "habits"),
)
SOLVER = Setting(
    "solver",
    LearningPolicy.solver,
    "Our solver, or the paper's Algorithm 3.",
    words=("exact", "paper"),
)
SUPERVISOR = (
    *(setting for name in DOMAINS for setting in _risk_settings(name)),
    Setting(
        "pin_cost", LearningPolicy.pin_cost, "Cost of each pair that an override pins.", (1e-6, 1e6)
    ),
    LEARNING,
    MEMORY,
    Setting(
        "centre",
        LearningPolicy.centre,
        "Aim for the middle of the parameters that suit, not the nearest.",
    ),
    Setting("deadline", LearningPolicy.deadline, "Seconds that one solve may take.", (0.001, 60)),
    SOLVER,
    Setting(
        "paper_depth", LearningPolicy.paper_depth, "Search depth of the paper's method.", (1, 14)
    ),
    Setting("journal_limit", DEFAULT_LIMIT, "Megabytes that the journal may take.", (1, 1_000_000)),
    STATE_DIR,
)
REVIEW = Setting(
    "review",
    5.0,
    "Seconds before a proposal is dispatched; hold waits for an approval.",
    (0, 86400),
    (HOLD,),
)
STRATEGY = Setting(
    "strategy",
    "greedy",
    "Greedy takes the best pair first; optimal finds the highest total reward.",
    words=tuple(map(str, Strategy)),
)
MODEL = Setting(
    "model", "capture", "What estimates pairs: capture, site, or package.module:Class.", fixed=True
)
MIN_INTACT = Setting(
    "min_intact",
    DispatchPolicy.min_intact,
    "The floor: least true chance that all robots that are out stay intact.",
    (0, 1),
)
LOOK_AHEAD = Setting(
    "look_ahead", False, "On a site, plan each robot's work ahead, and propose the next steps."
)
ALLOCATOR = (
    MODEL,
    Setting("site_file", "", "Site file; the model site requires it.", fixed=True),
    REVIEW,
    MIN_INTACT,
    LOOK_AHEAD,
    Setting(
        "plan_time",
        0.1,
        "Seconds of search to mend a plan; 0 takes a fixed number of steps, so that runs repeat.",
        (0, 60),
    ),
    STRATEGY,
    Setting(
        "deadline",
        DispatchPolicy.deadline,
        "Seconds that the optimal strategy may take.",
        (0.001, 60),
    ),
    Setting(
        "motion_cost",
        CaptureModel.motion_cost,
        "Reward lost per metre travelled and metre of radius.",
        (0, 1e6),
    ),
    Setting(
        "repair_weight", CaptureModel.repair_weight, "Factor on the expected repair cost.", (0, 1e6)
    ),
    Setting(
        "world_timeout",
        DispatchPolicy.world_timeout,
        "Seconds without a world before dispatch stops.",
        (0.1, 3600),
    ),
    Setting(
        "estimate_period",
        DispatchPolicy.estimate_period,
        "Seconds between two estimates of the world, while no round opens.",
        (0.1, 60),
    ),
    WARN_BELOW,
    Setting(
        "stuck_after",
        DispatchPolicy.stuck_after,
        "Seconds that a target or a proposal may wait before that is an alert.",
        (1, 1e6),
    ),
    STATE_DIR,
)
RATE = Setting("rate", 20.0, "Worlds published per second.", (1, 200), fixed=True)
STEPPING = (
    Setting("seed", 0, "Seed of the arrivals and the damage.", (0, 2**31 - 1), fixed=True),
    Setting("speed", 1.0, "Simulated seconds per real second; 0 pauses.", (0, MAX_CLOCK_SPEED)),
    Setting("publish_clock", True, "Publish simulated time on /clock.", fixed=True),
    RATE,
)
SIMULATOR = (
    Setting("scenario", "", "Scenario file; if empty, the default scenario.", fixed=True),
    *STEPPING,
)
SITE_SIMULATOR = (
    Setting("site_file", "", "Site file; if empty, the sample plant.", fixed=True),
    *STEPPING,
)
FLEET_BRIDGE = (
    Setting("fleet_file", "", "Fleet file, for the capture study.", fixed=True),
    Setting("site_file", "", "Site file, in its place.", fixed=True),
    RATE,
    STATE_DIR,
)
