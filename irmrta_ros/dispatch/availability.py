"""Who may be sent where: the latest world, seen through the operators' standing orders."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from irmrta_ros.dispatch.policy import GONE_AFTER
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain import World, limits
from irmrta_ros.domain.records import Assignment


class Names(NamedTuple):
    """Some robots and some targets."""

    robots: frozenset[str] = frozenset()
    targets: frozenset[str] = frozenset()

    @staticmethod
    def of(pairs: Iterable[Assignment]) -> "Names":
        """The robots and the targets of some pairs."""
        return Names(*map(frozenset, zip(*pairs, strict=True)))

    def touch(self, pair: Assignment) -> bool:
        """Whether the pair's robot or target is among them."""
        return pair.robot in self.robots or pair.target in self.targets


class Availability:
    """Which robots and targets are there. With no world, every name is taken to be."""

    def __init__(self, store: AllocatorStore) -> None:
        self._store = store
        self.world: World | None = None
        self.heard_at = -math.inf
        self.present = Names()  # the robots that can be sent, and the open targets
        self.tickets: dict[str, int] = {}  # on a site, the current attempt at each open task
        self._cancelled: frozenset[Assignment] = frozenset()
        self._out: dict[str, str] = {}  # why each robot is kept out of rounds
        self._absent_since: dict[str, float] = {}  # of the targets of call backs
        self.refresh()

    def observe(self, world: World, now: float) -> None:
        """Take in a world."""
        limits.check_size(len(world.robots), len(world.targets))
        limits.check_texts([*world.robots, *world.targets])
        self.world, self.heard_at = world, now
        self._forget_call_backs(set(world.targets), now)
        self.refresh()

    def refresh(self) -> bool:
        """Read the stored orders again, and say whether they have changed."""
        orders, before = self._store.orders, (self._cancelled, self._out)
        self._cancelled = frozenset(orders.cancelled)
        self._out = dict.fromkeys(orders.sent_home, "the robot is sent home")
        self._out |= dict.fromkeys(orders.out_of_service, "the robot is out of service")
        if self.world:
            robots = self.world.ready_robots().difference(self._out)
            self.present = Names(frozenset(robots), frozenset(self.world.targets))
        return before != (self._cancelled, self._out)

    def why_not(self, pair: Assignment) -> str:
        """Why a robot cannot be sent to a target now; empty if it can."""
        if pair in self._cancelled:
            return "it was called back"
        if pair.robot in self._out:
            return self._out[pair.robot]
        if self.world and pair.target not in self.present.targets:
            return "the target has gone"
        if self.world and pair.robot not in self.present.robots:
            return "the robot is not ready"
        return ""

    def _forget_call_backs(self, targets: set[str], now: float) -> None:
        """Drop those whose targets are long gone. A tracker may lose a target for a while."""
        cancelled = self._store.orders.cancelled
        self._absent_since = {
            pair.target: self._absent_since.get(pair.target, now)
            for pair in cancelled
            if pair.target not in targets
        }
        gone = {target for target, since in self._absent_since.items() if now - since > GONE_AFTER}
        if gone:
            self._store.enforce(cancelled=tuple(p for p in cancelled if p.target not in gone))
