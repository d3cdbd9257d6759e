"""What the supervisor publishes of all that it has learned."""

from dataclasses import dataclass, field

from irmrta_ros.domain.records import Assignments, Revision
from irmrta_ros.domain.rules import Rules
from irmrta_ros.habits.preference import Habit, Preference


@dataclass(frozen=True)
class Guidance:
    """All that the allocator takes from the supervisor (Guidance.msg)."""

    parameters: Revision = field(default_factory=Revision)
    suggested: Assignments = ()
    once: bool = False
    solved: Revision = field(default_factory=Revision)
    taste: Preference = field(default_factory=Preference)
    rules: Rules = ()  # those that operators have added
    past_rules: bool = False  # whether an operator has confirmed that `suggested` may break some

    @property
    def for_one_round(self) -> bool:
        """Whether `suggested` is carried out by means that later rounds do not keep."""
        return self.once or bool(self.solved.revision)


@dataclass(frozen=True)
class Habits:
    """The habits in words, and the rounds behind them (Habits.msg)."""

    learning: bool = False
    habits: tuple[Habit, ...] = ()
    rounds: tuple[int, ...] = ()
    corrected: tuple[bool, ...] = ()
    settled: bool = True
    offers: Rules = ()  # that would explain the latest correction, with the likeliest first
