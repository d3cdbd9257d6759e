"""The brakes: stop, hold, call back and out of service. They take effect even if the disk fails."""

from collections.abc import Iterable
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Assignment, Receipt, spell

MOST_CALL_BACKS = 10_000  # the oldest lapse beyond this


def hold(store: AllocatorStore, held: bool) -> Receipt:
    """Send no more robots out, while those under way carry on; or end a hold or a stop."""
    if held:
        return enforce(store, "Dispatch is held.", held=True)
    return enforce(store, "Dispatch is running.", held=False, stopped=False)


def stop(store: AllocatorStore) -> Receipt:
    """Have every robot stand still, even those on their way home, and hold dispatch."""
    message = "Every robot is told to stop, and dispatch is held."
    return enforce(store, message, held=True, stopped=True, sent_home=())


def send_home(store: AllocatorStore, robot: str, target: str) -> Receipt:
    """Keep a robot out of rounds until it is home, and call it back from its `target`, if any."""
    message, cancelled = f"{robot} is to drive home.", store.orders.cancelled
    if target:
        message = f"{robot} is called back from {target}, and is to drive home."
        cancelled = (*cancelled, Assignment(robot, target))[-MOST_CALL_BACKS:]
    sent_home = tuple(sorted({*store.orders.sent_home, robot}))
    return enforce(store, message, sent_home=sent_home, cancelled=cancelled)


def call_back(
    store: AllocatorStore, robot: str, target: str, sent: Iterable[Assignment]
) -> Receipt:
    """End one of the `sent` pairs, and keep the robot from that target while the target lasts."""
    cancelled = store.orders.cancelled
    matches = _matching(robot, target, (*sent, *reversed(cancelled)))
    if not matches:
        raise InputError(f"{robot!r} is not sent to {_spoken(target)}")
    pair = matches[0]
    others = [other for other in cancelled if other != pair]
    return enforce(store, f"{pair} is cancelled.", cancelled=(*others, pair)[-MOST_CALL_BACKS:])


def lift_call_backs(store: AllocatorStore, robot: str, target: str) -> Receipt:
    """Let a robot go again to a target that it was called back from; by default, to any."""
    lifted = _matching(robot, target, store.orders.cancelled)
    if not lifted:
        return Receipt(True, f"{robot!r} is not called back from {_spoken(target)}.")
    others = tuple(pair for pair in store.orders.cancelled if pair not in lifted)
    return enforce(store, f"{spell(lifted)} may be proposed again.", cancelled=others)


def set_service(
    store: AllocatorStore, robot: str, in_service: bool, fleet: Iterable[str], home_first: bool
) -> Receipt:
    """Take one of the `fleet` out of service, or put it back.

    A robot that is out of service may be unfit to drive, so it stops, unless `home_first`.
    """
    limits.check_texts([robot])
    out, coming_home = set(store.orders.out_of_service), set(store.orders.coming_home) - {robot}
    known = dict.fromkeys([*fleet, *out])
    if robot not in known:
        raise InputError(unknown("robot", robot, known))
    if in_service:
        out.discard(robot)
        message = f"{robot} is in service."
    elif home_first:
        out.add(robot)
        coming_home.add(robot)
        message = f"{robot} is out of service, and is to drive home."
    else:
        out.add(robot)
        message = f"{robot} is out of service."
    return enforce(
        store,
        message,
        out_of_service=tuple(sorted(out)),
        coming_home=tuple(sorted(coming_home)),
        sent_home=tuple(name for name in store.orders.sent_home if name != robot or home_first),
    )


def restored(store: AllocatorStore) -> list[str]:
    """The orders that a restart has brought back, each with the way to clear it."""
    orders, notes = store.orders, []
    if orders.stopped:
        notes.append("Every robot is still stopped; `irmrta resume` ends that.")
    elif orders.held:
        notes.append("Dispatch is still held; `irmrta resume` ends that.")
    if orders.out_of_service:
        robots = " ".join(orders.out_of_service)
        notes.append(f"Still out of service: {robots}; `irmrta service ROBOT in` ends that.")
    if orders.cancelled:
        notes.append(
            f"Still called back: {spell(orders.cancelled)}; `irmrta allow ROBOT` ends that."
        )
    return notes


def enforce(store: AllocatorStore, message: str, **changes: Any) -> Receipt:
    """Put an order in force, and say so; also if it could not be stored."""
    store.enforce(**changes)
    if store.fault:
        message += f" This could not be stored, so a restart may undo it: {store.fault}."
    return Receipt(True, message)


def _matching(robot: str, target: str, pairs: Iterable[Assignment]) -> tuple[Assignment, ...]:
    limits.check_texts([robot, target])
    return tuple(pair for pair in pairs if pair.robot == robot and target in ("", pair.target))


def _spoken(target: str) -> str:
    return repr(target) if target else "a target"
