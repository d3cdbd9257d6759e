"""From a suggestion on a round to a reply. It has no side effects, so any thread may run it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from irmrta_ros.core import Bounds, Inference, Status, Strategy, Weights, assess, infer, infer_many
from irmrta_ros.core.inverse import DEFAULT_PIN_COST
from irmrta_ros.core.many import Item
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.wording import describe_learning
from irmrta_ros.domain.records import Reply, Revision, Suggestion
from irmrta_ros.domain.round import Round, named, named_explanation
from irmrta_ros.habits.belief import MEMORY
from irmrta_ros.paper import Instance, infer_as_paper
from irmrta_ros.supervision.lessons import Lesson, Lessons, corrections, remembering
from irmrta_ros.supervision.once import just_once
from irmrta_ros.supervision.wording import LEARNS_SLOWLY, later_rounds, odds

QUICK_PAIRS = 100  # greedy's inverse on a problem of this size is not worth a thread switch
PAST_RULES = " To send it all the same, confirm that with --past-rules."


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
    learning: str = "least_change"

    @property
    def habits(self) -> bool:
        """Whether habits are learned."""
        return self.learning == "habits"

    @property
    def capacity(self) -> int:
        """How many lessons are remembered."""
        return MEMORY if self.habits else self.memory


class Solved(NamedTuple):
    """The outcome of solving a suggestion."""

    reply: Reply  # still with the old revision number
    lessons: Lessons
    exact: bool = False  # whether the round is simply set to the suggestion
    for_round: Revision = Revision()  # parameters that serve this round alone


@dataclass(frozen=True)
class SuggestionJob:
    """A valid suggestion, with everything that its answer depends on."""

    request: Suggestion
    round: Round
    pairs: Pairs
    allocated: Pairs | None  # what the allocator last gave for the round, if known
    revision: Revision
    lessons: Lessons
    policy: LearningPolicy
    once: bool = False
    ruled: Round | None = None  # the round as it was published, if `round` is free of its rules

    @property
    def quick(self) -> bool:
        """Whether it can be solved between two callbacks."""
        if self.once:
            return self.round.problem.rewards.size <= QUICK_PAIRS and self.allocated is not None
        small = self.round.problem.rewards.size <= QUICK_PAIRS and (
            self.policy.habits or not self.lessons
        )
        return small and self.round.strategy == Strategy.GREEDY and self.policy.solver == "exact"

    def solve(self) -> Solved:
        """The answer, with what it means for later rounds in words."""
        as_once = self.once or (self.request.override and self._off_plan and not self.policy.habits)
        if as_once:
            solved = Solved(
                self.reply(self._exactly(self.once and self.request.override)), self.lessons, True
            )
        else:
            solved = self._for_habits() if self.policy.habits else Solved(*self._least_change())
        reply = solved.reply
        if not reply.success:
            return solved
        later = LEARNS_SLOWLY
        if self.once or not self.policy.habits:
            floor = self.round.problem.min_intact
            later = later_rounds(self.revision.values, reply.parameters.values, floor)
        message = " ".join([*self._broken_rules(), reply.message, later])
        if self.request.preview:
            message = re.sub("^Learned", "Would learn", message)
            message = re.sub("^Overridden", "Would override", message)
        return solved._replace(reply=replace(reply, message=message))

    def _broken_rules(self) -> list[str]:
        """For the journal: what an operator has confirmed."""
        frozen = self.ruled or self.round
        reasons = ((pair, frozen.rules_against(pair)) for pair in self.pairs)
        return [f"{frozen.problem.label(pair)} goes though {why}." for pair, why in reasons if why]

    @property
    def _off_plan(self) -> Pairs:
        """The suggested pairs that a plan withholds, so that no risk parameters can give them."""
        problem = self.round.problem
        if not self.round.notes.planned:
            return ()
        added = (
            pair for pair in self.pairs if pair not in problem.pinned and problem.allowed[pair]
        )
        return tuple(pair for pair in added if problem.log_reward[pair] == -math.inf)

    def _exactly(self, redirect: bool) -> Inference:
        problem, current = self.round.problem, self.revision.values
        return just_once(problem, self.pairs, current, self.policy.bounds, redirect)

    def _lesson(self, result: Inference) -> Lesson:
        problem, corrected = self.round.problem, set(result.pairs) != set(self.allocated or ())
        proposed = named(problem, self.allocated or ())
        for earlier in corrections(self.lessons):
            if earlier.round.number == self.round.number:
                corrected, proposed = True, earlier.proposed
        pairs, forced = named(problem, result.pairs), named(problem, result.pinned)
        return Lesson(self.round, pairs, forced, corrected, proposed=proposed)

    def _for_habits(self) -> Solved:
        """The solver's parameters and pins serve this round alone; the learner decides the rest."""
        result = replace(self, request=replace(self.request, override=True)).infer()
        exact = not result.success  # as for a pair that a habit withholds
        if exact:
            result = self._exactly(redirect=False)
        if not result.success:
            return Solved(self.reply(result), self.lessons)
        for_round = Revision() if exact else Revision(**vars(result.parameters), revision=1)
        pins = f", with {self.round.problem.brief_label(result.pinned)} pinned" * bool(
            result.pinned
        )
        result = replace(
            result, message=f"The round is as suggested{pins}.", parameters=self.revision.values
        )
        lessons = remembering(self.lessons, self._lesson(result), MEMORY, habits=True)
        return Solved(self.reply(result), lessons, exact, for_round)

    def _least_change(self) -> tuple[Reply, Lessons]:
        result, policy = self.infer(), self.policy
        if not result.success or not (policy.memory or policy.centre or self.lessons):
            return self.reply(result), self.lessons
        usable = tuple(lesson for lesson in self.lessons if not lesson.withheld)
        lessons = remembering(usable, self._lesson(result), max(1, policy.memory))
        if result.status != Status.UNCHANGED and (lessons[:-1] or policy.centre):
            earlier = [old.demand for old in lessons[:-1]]
            joint = self.infer_with(earlier, result, centre=policy.centre, forget=True)
            late = f"{result.message} Earlier rounds could not be checked in time."
            result = joint if joint.success else replace(result, message=late)
        reply, forgotten = self.reply(result), [lessons[at] for at in result.conflict]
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

    def infer(self) -> Inference:
        """The answer to this suggestion alone."""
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

    def infer_with(self, earlier: Sequence[Item], alone: Inference, **aims: bool) -> Inference:
        """Keep the pins of `alone`, but choose parameters that suit earlier suggestions too."""
        problem, current = self.round.problem, self.revision.values
        latest = problem, self.pairs, alone.pinned
        joint = infer_many([*earlier, latest], current, **(self._options | aims))
        if not (joint.success and alone.pinned):
            return joint
        message = describe_learning(problem, current, joint.parameters, alone.pinned)
        found = {name: getattr(joint, name) for name in ("parameters", "distance", "conflict")}
        return replace(alone, message=message, proven=False, pairs=joint.pairs, **found)

    def _message(self, result: Inference) -> str:
        """The solver sees only that a forbidden pair has no reward; the round knows why."""
        if result.status == Status.FORBIDDEN_PAIR:
            problem = self.round.problem
            for pair in self.pairs:
                if pair not in problem.pinned and (reason := self.round.why_forbidden(pair)):
                    hint = PAST_RULES if self.round.rules_against(pair) else ""
                    return f"{problem.label(pair)} is forbidden: {reason}.{hint}"
            if self._off_plan:
                return (
                    f"{problem.label(self._off_plan[0])} is not the plan's next step, which no "
                    "risk parameters can change. Send it just this once, or have habits learned."
                )
        return result.message

    def reply(self, result: Inference) -> Reply:
        """An answer by name, with what it does to reward and risk."""
        problem, current = self.round.problem, self.revision.values
        allocated = self.allocated
        if allocated is None:
            allocated = self.round.allocate(current, deadline=self.policy.deadline).pairs
        before = assess(problem, allocated, current)
        wanted = result.pairs
        if not result.success:  # it may clash with a pin, which then gives way in the figures
            robots, targets = {robot for robot, _ in self.pairs}, {t for _, t in self.pairs}
            kept = (pin for pin in problem.pinned if pin[0] not in robots and pin[1] not in targets)
            wanted = (*kept, *self.pairs)
        reply = Reply(
            result.success,
            result.status,
            self._message(result),
            self.revision,
            proven=result.proven,
            round=self.round.number,
            before=before,
            after=assess(problem, wanted, result.parameters),
            explanation=named_explanation(problem, result.explanation),
        )
        if not result.success:
            return reply
        return replace(
            reply,
            message=f"{result.message} {odds(before.true_intact, reply.after.true_intact)}",
            parameters=replace(self.revision, **vars(result.parameters)),
            distance=result.distance,
            lower_bound=result.lower_bound,
            assignments=named(problem, result.pairs),
            pinned=named(problem, result.pinned),
        )
