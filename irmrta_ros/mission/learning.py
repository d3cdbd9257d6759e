"""From a suggestion on a round to a reply. It has no side effects, so any thread may run it."""

from dataclasses import dataclass, field, replace

from irmrta_ros.core import Bounds, Inference, Weights, allocate, assess, infer
from irmrta_ros.core.problem import Pairs
from irmrta_ros.mission.journal import Lesson
from irmrta_ros.mission.records import Reply, Revision, Suggestion
from irmrta_ros.mission.round import Round, named
from irmrta_ros.paper import Instance, infer_as_paper

QUICK_PAIRS = 400  # a problem up to this size is answered in about the time of a thread switch


@dataclass(frozen=True)
class LearningPolicy:
    """How suggestions are solved. The supervisor's ROS parameters describe the fields."""

    weights: Weights = field(default_factory=Weights)
    bounds: Bounds = field(default_factory=Bounds)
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
    lessons: tuple[Lesson, ...]
    policy: LearningPolicy

    @property
    def quick(self) -> bool:
        """Whether it is not worth a worker thread."""
        return self.round.problem.rewards.size <= QUICK_PAIRS and self.policy.solver == "exact"

    def solve(self) -> tuple[Reply, tuple[Lesson, ...]]:
        """The reply, still with the old revision number, and the lessons that would follow."""
        policy = self.policy
        if policy.solver == "paper":
            instance = Instance(
                self.round.problem, self.revision.values, policy.weights, policy.bounds
            )
            result = infer_as_paper(instance, self.pairs, policy.paper_depth, policy.deadline)
            return self._reply(result), self.lessons
        result = infer(
            self.round.problem,
            self.pairs,
            self.revision.values,
            weights=policy.weights,
            bounds=policy.bounds,
            deadline=policy.deadline,
        )
        return self._reply(result), self.lessons

    def _reply(self, result: Inference) -> Reply:
        problem, current = self.round.problem, self.revision.values
        allocated = allocate(problem, current).pairs if self.allocated is None else self.allocated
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
        )
        if not result.success:
            return reply
        odds = f"{before.true_intact:.1%} before, {reply.after.true_intact:.1%} after"
        return replace(
            reply,
            message=f"{result.message} True chance that all robots stay intact: {odds}.",
            parameters=replace(self.revision, **vars(result.parameters)),
            distance=result.distance,
            lower_bound=result.lower_bound,
            assignments=named(problem, result.pairs),
            pinned=named(problem, result.pinned),
        )
