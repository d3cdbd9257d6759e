"""A pair that an operator takes out of a site's round stays out, for that attempt at the task."""

from irmrta_ros.dispatch.ruling import Ruling
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain.limits import MAX_KEPT_ROUNDS
from irmrta_ros.domain.records import Assignment, Assignments


def taken_out(proposed: Assignments, chosen: Assignments) -> Assignments:
    """The proposed pairs whose robot and target are both left with nothing."""
    robots, targets = {pair.robot for pair in chosen}, {pair.target for pair in chosen}
    return tuple(p for p in proposed if p.robot not in robots and p.target not in targets)


class Removals:
    """They are kept as call backs, so they are stored, shown and lifted like any other."""

    def __init__(self, store: AllocatorStore) -> None:
        self._store = store
        self._by_round: dict[int, Assignments] = {}

    def replace(self, number: int, pairs: Assignments) -> None:
        """Keep these pairs out, in place of those that were taken out of that round before."""
        self._lift(set(self._by_round.pop(number, ())))
        cancelled = self._store.orders.cancelled
        if new := tuple(pair for pair in pairs if pair not in cancelled):
            self._store.enforce(cancelled=(*cancelled, *new))
            self._by_round[number] = new
        if len(self._by_round) > MAX_KEPT_ROUNDS:
            del self._by_round[next(iter(self._by_round))]

    def leave_to(self, ruling: Ruling) -> None:
        """Lift those that a rule now forbids, so that a robot may go once it has charged, say."""
        self._lift({p for pairs in self._by_round.values() for p in pairs if ruling.broken(p)})

    def forget_lifted(self) -> None:
        """So that a later call back of the same pair is not taken for one of these."""
        cancelled = set(self._store.orders.cancelled)
        self._by_round = {
            number: kept
            for number, pairs in self._by_round.items()
            if (kept := tuple(pair for pair in pairs if pair in cancelled))
        }

    def _lift(self, pairs: set[Assignment]) -> None:
        cancelled = self._store.orders.cancelled
        if not pairs.isdisjoint(cancelled):
            self._store.enforce(cancelled=tuple(pair for pair in cancelled if pair not in pairs))
