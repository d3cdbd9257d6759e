"""A pair that an operator takes out of a site's round stays out, for that attempt at the task.

It is kept as a call back, so it is shown and lifted like any other. The store also notes its round,
for an undo.
"""

from collections.abc import Iterable

from irmrta_ros.dispatch.store import AllocatorStore, Removal
from irmrta_ros.domain.records import Assignment, Assignments


def taken_out(proposed: Iterable[Assignment], chosen: Assignments) -> list[Assignment]:
    """The proposed pairs whose robot and target are both left with nothing."""
    robots, targets = {pair.robot for pair in chosen}, {pair.target for pair in chosen}
    return sorted(p for p in proposed if p.robot not in robots and p.target not in targets)


def keep_out(store: AllocatorStore, number: int, pairs: Iterable[Assignment]) -> None:
    """Keep these pairs out, in place of those that were taken out of that round before."""
    orders = store.orders
    before = {item.pair for item in orders.removals if item.round == number}
    cancelled = tuple(pair for pair in orders.cancelled if pair not in before)
    new = tuple(pair for pair in pairs if pair not in cancelled)
    if before or new:
        others = (item for item in orders.removals if item.round != number)
        removals = *others, *(Removal(number, pair) for pair in new)
        store.enforce(cancelled=(*cancelled, *new), removals=removals)


def forget_lifted(store: AllocatorStore) -> None:
    """So that a later call back of the same pair is not taken for a removal."""
    orders = store.orders
    removals = tuple(item for item in orders.removals if item.pair in orders.cancelled)
    if removals != orders.removals:
        store.enforce(removals=removals)
