"""`irmrta area close`, `hazard`, `list` and `lift`."""

from argparse import ArgumentParser, Namespace
from typing import Any

from irmrta_ros.cli.common import (
    SUCCESS,
    add_live_verb,
    add_request_id,
    connect,
    print_json,
    quantity,
    report,
)
from irmrta_ros.core import InputError
from irmrta_ros.domain.areas import Area
from irmrta_ros.domain.units import Unit


def register(verbs: Any) -> None:
    summary = "Close an area of a running site, or mark a hazard on it."
    actions = verbs.add_parser("area", help=summary, description=summary)
    actions = actions.add_subparsers(required=True, metavar="ACTION")
    _add_options(add_live_verb(actions, "close", close_area))
    _add_options(parser := add_live_verb(actions, "hazard", add_hazard))
    meaning = "damages for the time that robots spend inside, such as '1 per 40 h'"
    parser.add_argument("--rate", type=quantity(Unit.RATE), required=True, help=meaning)
    add_live_verb(actions, "list", list_areas)
    add_live_verb(actions, "lift", lift_area).add_argument("name", metavar="NAME")


def _add_options(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    metres = quantity(Unit.LENGTH)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add(
        "--circle", type=metres, nargs=3, default=(), metavar=("X", "Y", "RADIUS"), help="in metres"
    )
    add(
        "--polygon", type=metres, nargs="+", default=(), metavar="X Y", help="the corners, in order"
    )
    add = parser.add_argument
    meaning = "such as 30min; default: until it is lifted"
    add(
        "--for",
        dest="duration",
        type=quantity(Unit.TIME),
        default=0.0,
        metavar="TIME",
        help=meaning,
    )
    add_request_id(parser)


def close_area(options: Namespace) -> int:
    """Keep all robots out of an area. One that is inside drives out, if it has a way home."""
    return _add(options, 0.0)


def add_hazard(options: Namespace) -> int:
    """Mark an area in which robots may be damaged."""
    if not options.rate:
        raise InputError("a hazard needs a rate above 0")
    return _add(options, options.rate)


def lift_area(options: Namespace) -> int:
    """End a closure or a hazard."""
    with connect(options, topics=()) as client:
        return report(options, client.command("lift_area", name=options.name))


def list_areas(options: Namespace) -> int:
    """Show the areas that are in force, beside those of the site file."""
    with connect(options, ("areas",)) as client:
        listed, (_, now) = client.heard("areas"), client.tasks()
    if options.json:
        print_json(listed)
    else:
        lines = [f"{area.name} is {area.summary(now)}." for area in listed.areas]
        print("\n".join(lines) or "No area is drawn.")
    return SUCCESS


def _add(options: Namespace, damages: float) -> int:
    shape = tuple(options.circle), tuple(options.polygon)
    area = Area(options.name, damages, *shape, options.duration)
    with connect(options, topics=()) as client:
        return report(options, client.command("add_area", area=area, request_id=options.request_id))
