"""The place where knowledge of a mission plugs in. docs/extending.md has an example."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from numpy.typing import ArrayLike

from irmrta_ros.domain.world import World

SITE_FEATURES = "distance", "time", "battery", "time_left"  # a site also has one for each hazard


def are_of_a_site(features: Collection[str]) -> bool:
    """Whether these features come from a site's model."""
    return all(name in features for name in SITE_FEATURES)


def hazards_among(features: Collection[str]) -> list[str]:
    """The features that are hazards, if these are the features of a site."""
    on_a_site = are_of_a_site(features)
    return [name for name in features if on_a_site and name not in SITE_FEATURES]


@dataclass(frozen=True)
class Estimate:
    """What each pair of a world would earn and risk. Matrices are its robots x its targets.

    Attributes:
        rewards: A reward of at most 0 forbids the pair.
        survival: The chance that the robot stays intact. For a pair under way: from now on.
        features: Named facts about each pair, in any units.
        kinds: A word for each target, or none at all.
        forbidden: For each reason in plain words, a matrix that is true where it rules a pair
            out. List the most basic reason first: a pair gets the first that applies.
        idle_survival: For each robot, the chance that it stays intact if it has no target from now
            on: on its way home, or where it stands. By default, that is certain.
        groups: For each robot, a word that stated rules can name it by; or none at all.
        enters: For each hazard that rules can name, a matrix that is true where a pair enters it.
        detoured: For such hazards, the pairs that are forbidden only as they have to go round.
        urgent: The targets that go first, as if a stated rule said so.
    """

    rewards: ArrayLike
    survival: ArrayLike
    features: Mapping[str, ArrayLike] = field(default_factory=dict)
    kinds: Sequence[str] = ()
    forbidden: Mapping[str, ArrayLike] = field(default_factory=dict)
    idle_survival: ArrayLike | None = None
    groups: Sequence[str] = ()
    enters: Mapping[str, ArrayLike] = field(default_factory=dict)
    detoured: Mapping[str, ArrayLike] = field(default_factory=dict)
    urgent: Collection[str] = ()


class Model(Protocol):
    """Turns a world into an estimate."""

    def estimate(self, world: World) -> Estimate:
        """Called for each round and about twice a second, always on one worker thread.

        It may be slow. If it raises, nothing is dispatched, and the error shows as an alert.
        """
