"""From a suggestion on a round to a reply. It has no side effects, so any thread may run it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from irmrta_ros.core import Bounds, Inference, Status, Strategy, Weights, assess, infer, infer_many
from irmrta_ros.core.inverse import DEFAULT_PIN_COST
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.wording import describe_learning
from irmrta_ros.mission.memory import Lesson, Lessons, remembering
from irmrta_ros.mission.records import Reply, Revision, Suggestion
from irmrta_ros.mission.round import Round, named, named_explanation
from irmrta_ros.paper import Instance, infer_as_paper

QUICK_PAIRS = 100  # greedy's inverse on a problem of this size is not worth a thread switch


@dataclass(frozen=True)
class LearningPolicy:
    """How suggestions are solved. The supervisor's ROS parameters describe the fields."""

    weights: Weights = field(default_factory=Weights)
    bounds: Bounds = field(default_factory=Bounds)
    pin_cost: float = DEFAULT_PIN_COST
    memory: int = 0
    centre: bool = False
    deadline: float = 2.0
    solver: str = "exact"
    paper_depth: int = 8


@dataclass(frozen=True)
class Job:
    """A valid suggestion, with everything that its answer depends on."""

    request: Suggestion
    round: Round
    pairs: Pairs
    allocated: Pairs | None  # what the allocator last gave for the round, if known
    revision: Revision
    lessons: Lessons
    policy: LearningPolicy

    @property
    def quick(self) -> bool:
        """Whether it can be solved between two callbacks."""
        small = self.round.problem.rewards.size <= QUICK_PAIRS and not self.lessons
        return small and self.round.strategy == Strategy.GREEDY and self.policy.solver == "exact"

    def solve(self) -> tuple[Reply, Lessons]:
        """The reply, still with the old revision number, and the lessons that would follow."""
        result, policy = self._alone(), self.policy
        if not result.success or not (policy.memory or policy.centre or self.lessons):
            return self._reply(result), self.lessons
        problem = self.round.problem
        lesson = Lesson(self.round, named(problem, result.pairs), named(problem, result.pinned))
        lessons = remembering(self.lessons, lesson, max(1, policy.memory))
        forgotten: list[Lesson] = []
        if result.status != Status.UNCHANGED:
            result, forgotten = self._with_lessons(result, lessons)
        reply = self._reply(result)
        if forgotten:
            numbers = tuple(lesson.round.number for lesson in forgotten)
            note = f" Forgot round {', '.join(map(str, numbers))}, which it contradicts."
            reply = replace(reply, message=reply.message + note, forgotten_rounds=numbers)
        return reply, tuple(kept for kept in lessons if policy.memory and kept not in forgotten)

    @property
    def _options(self) -> dict[str, Any]:
        policy = self.policy
        return {
            "weights": policy.weights,
            "bounds": policy.bounds,
            "strategy": self.round.strategy,
            "deadline": policy.deadline,
        }

    def _alone(self) -> Inference:
        problem, current, policy = self.round.problem, self.revision.values, self.policy
        override = self.request.override
        if policy.solver == "paper" and self.round.strategy == Strategy.GREEDY and not override:
            instance = Instance(problem, current, policy.weights, policy.bounds)
            return infer_as_paper(instance, self.pairs, policy.paper_depth, policy.deadline)
        return infer(
            problem,
            self.pairs,
            current,
            override=override,
            pin_cost=policy.pin_cost,
            **self._options,
        )

    def _with_lessons(self, alone: Inference, lessons: Lessons) -> tuple[Inference, list[Lesson]]:
        """Keep the pins, but choose parameters that suit as many recent lessons as can be."""
        current, centre = self.revision.values, self.policy.centre
        if len(lessons) == 1 and not centre:
            return alone, []
        demands = [lesson.demand for lesson in lessons]
        joint = infer_many(demands, current, centre=centre, forget=True, **self._options)
        if not joint.success:
            note = f"{alone.message} Earlier rounds could not be checked in time."
            return replace(alone, message=note), []
        result = replace(
            alone,
            message=describe_learning(self.round.problem, current, joint.parameters, alone.pinned),
            parameters=joint.parameters,
            distance=joint.distance,
            lower_bound=alone.lower_bound if alone.pinned else joint.lower_bound,
            proven=joint.proven and not alone.pinned,
            pairs=joint.pairs,
        )
        return result, [lessons[position] for position in joint.conflict]

    def _reply(self, result: Inference) -> Reply:
        problem, current = self.round.problem, self.revision.values
        allocated = self.allocated
        if allocated is None:
            allocated = self.round.allocate(current, deadline=self.policy.deadline).pairs
        before = assess(problem, allocated, current)
        reply = Reply(
            result.success,
            result.status,
            result.message,
            self.revision,
            proven=result.proven,
            round=self.round.number,
            before=before,
            after=assess(problem, tuple({*problem.pinned, *self.pairs}), result.parameters),
            explanation=named_explanation(problem, result.explanation),
        )
        if not result.success:
            return reply
        return replace(
            reply,
            message=f"{result.message} {_odds(before.true_intact, reply.after.true_intact)}",
            parameters=replace(self.revision, **vars(result.parameters)),
            distance=result.distance,
            lower_bound=result.lower_bound,
            assignments=named(problem, result.pairs),
            pinned=named(problem, result.pinned),
        )


def attitude(before: float, after: float) -> str:
    """A change in the true chance of no damage, in words that follow "this"."""
    if math.isclose(before, after):
        return "is as safe"
    return "is more cautious" if after > before else "accepts more risk"


def _odds(before: float, after: float) -> str:
    return (
        f"This {attitude(before, after)}: the true chance that all robots stay intact is "
        f"{before:.1%} before, {after:.1%} after."
    )
