"""The verbs that are one service call each."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli.common import (
    REFUSED,
    SUCCESS,
    add_live_verb,
    bounded,
    connect,
    print_json,
    quantity,
    report,
)
from irmrta_ros.core import InputError
from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.units import Unit
from irmrta_ros.storage.codec import plain


def register(verbs: Any) -> None:
    for verb in (hold, resume, undo, reset):
        add_live_verb(verbs, verb.__name__, verb)
    add_live_verb(verbs, "stop", stop).add_argument(
        "--wait",
        type=bounded(quantity(Unit.TIME), 0, 3600),
        default=8.0,
        metavar="SECONDS",
        help="for the robots to confirm (default: %(default)s)",
    )
    add_live_verb(verbs, "home", home).add_argument("robot", metavar="ROBOT")
    for verb in (cancel, allow):
        parser = add_live_verb(verbs, verb.__name__, verb)
        parser.add_argument("robot", metavar="ROBOT")
        parser.add_argument("target", nargs="?", default="", metavar="TARGET", help="only this one")
    parser = add_live_verb(verbs, "service", service)
    parser.add_argument("robot", metavar="ROBOT")
    parser.add_argument("direction", choices=("out", "in"))
    parser.add_argument(
        "--home-first", action="store_true", help="on a site: drive home, and not stop where it is"
    )


def hold(options: Namespace) -> int:
    """Stop sending robots out. Those under way carry on."""
    return _call(options, "hold_dispatch", data=True)


def stop(options: Namespace) -> int:
    """Stop every robot where it is, and hold dispatch. This is no emergency stop.

    The exit code is 1 if some robot has not confirmed in time.
    """
    with connect(options, ("dispatch_status",)) as client:
        receipt = client.command("stop_fleet")
        if not options.json:
            print(receipt.message)

        def status() -> DispatchStatus:
            return client.latest.get("dispatch_status", DispatchStatus())

        client.wait_until(lambda: status().confirmed and not status().unconfirmed, options.wait)
        confirmed, unconfirmed = status().confirmed, status().unconfirmed
    if options.json:
        print_json(plain(receipt) | {"confirmed": [*confirmed], "unconfirmed": [*unconfirmed]})
    else:
        print(f"Confirmed: {' '.join(confirmed) or 'none'}")
        if unconfirmed:
            print(f"Not confirmed, and perhaps still moving: {' '.join(unconfirmed)}")
        elif not confirmed:
            print("No fleet is heard, so robots may still be moving.")
    return SUCCESS if confirmed and not unconfirmed else REFUSED


def home(options: Namespace) -> int:
    """On a site: call a robot back, and give it no task until it is home."""
    return _call(options, "send_home", robot=options.robot)


def resume(options: Namespace) -> int:
    """End a hold or a stop, and send robots out again."""
    return _call(options, "hold_dispatch", data=False)


def undo(options: Namespace) -> int:
    """Undo the last change of the risk parameters, the habits or the rules."""
    return _call(options, "undo_parameters")


def reset(options: Namespace) -> int:
    """Go back to the configured risk parameters, and forget remembered rounds."""
    return _call(options, "reset_parameters")


def cancel(options: Namespace) -> int:
    """Call a robot back from its target."""
    with connect(options) as client:
        # Named, so that a retry cannot cancel the robot's next pair.
        target = options.target or dict(client.plan().under_way).get(options.robot, "")
        return report(options, client.command("cancel_pair", robot=options.robot, target=target))


def allow(options: Namespace) -> int:
    """Let a robot go again to targets that it was called back from."""
    return _call(options, "allow_pair", robot=options.robot, target=options.target)


def service(options: Namespace) -> int:
    """Take a robot out of service, or put it back in."""
    in_service = options.direction == "in"
    if in_service and options.home_first:
        raise InputError("--home-first is for taking a robot out of service")
    name = "set_robot_service_home_first" if options.home_first else "set_robot_service"
    return _call(options, name, robot=options.robot, in_service=in_service)


def _call(options: Namespace, name: str, **fields: Any) -> int:
    with connect(options, topics=()) as client:
        return report(options, client.command(name, **fields))
