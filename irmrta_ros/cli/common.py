"""What verbs share: exit codes, options, and the way to a running system."""

import importlib
import json
import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irmrta_ros.core import InputError, IrmrtaError
from irmrta_ros.domain.records import Receipt, Reply
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.numbers import is_number
from irmrta_ros.files.quantities import parse_quantity
from irmrta_ros.storage.codec import plain
from irmrta_ros.system import settings

if TYPE_CHECKING:
    from irmrta_ros.nodes.client import Client

SUCCESS, REFUSED, BAD_INPUT, UNAVAILABLE = range(4)
CENTRE_HELP = "choose parameters in the middle of those that give the suggestions, not the nearest"
ADVICE = {
    "rclpy": 'ROS 2 is missing. Source your ROS 2 install, or run pip install ".[all]" in the '
    "checkout (x86-64 Linux, Python 3.10 to 3.13)",
    "irmrta_ros.srv": "this install has no generated messages. Install a C++ compiler and "
    "install the package again; and do not run Python from inside the checkout",
    "nicegui": 'the console needs NiceGUI. Run pip install ".[console]" in the checkout, or, '
    "after a colcon build, see its README",
}


def require(*modules: str, ros: bool = True) -> None:
    """Raise, saying what to install, unless ROS and these modules are there."""
    for module in ("rclpy", "irmrta_ros.srv", *modules) if ros else modules:
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise IrmrtaError(f"{ADVICE[module]} ({error})") from None


def bounded(kind: Callable[[str], Any], low: float, high: float = 2**63) -> Callable[[str], Any]:
    """An argparse type for a number from `low` to `high`."""

    def number(text: str) -> Any:
        if not low <= (value := kind(text)) <= high:
            raise ArgumentTypeError(f"{text} is not from {low:g} to {high:g}")
        return value

    return number


def quantity(unit: Unit) -> Callable[[str], float]:
    """An argparse type for a number, with or without its unit."""

    def parse(text: str) -> float:
        try:
            return parse_quantity(text, unit)
        except InputError as error:
            if not is_number(text):
                with suppress(ValueError):
                    return float(text)  # such as inf, or 1_000
            raise ArgumentTypeError(str(error)) from None

    return parse


def checked_by(setting: settings.Setting, unit: Unit | None = None) -> Callable[[str], Any]:
    """An argparse type for the value of a ROS parameter."""

    def parse(text: str) -> Any:
        if unit and text not in setting.words:
            text = repr(quantity(unit)(text))
        try:
            return settings.parse([setting], {setting.name: text})[setting.name]
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None

    return parse


def add_verb(verbs: Any, name: str, run: Callable[[Namespace], int]) -> ArgumentParser:
    """A verb, described by the docstring of the function that runs it."""
    summary = (run.__doc__ or "").partition("\n")[0]
    parser = verbs.add_parser(name, help=summary, description=run.__doc__)
    parser.set_defaults(run=run)
    return parser


def add_namespace(parser: ArgumentParser) -> None:
    """The option that tells fleets apart."""
    parser.add_argument("--namespace", default="", help="ROS namespace of the system")


def add_request_id(parser: ArgumentParser) -> None:
    """The option that makes a command safe to repeat."""
    parser.add_argument("--request-id", default="", help="a repeat of the same id acts only once")


def add_text_options(add: Callable[..., object]) -> None:
    """The options that settle doubts about a table's text."""
    add("--encoding", help="of a text file that is not Unicode, such as cp1251")
    add("--decimal", choices=(".", ","), metavar="SIGN", help="the sign, if 1,234 is unclear")


def add_live_verb(verbs: Any, name: str, run: Callable[[Namespace], int]) -> ArgumentParser:
    """A verb that talks to a running system."""
    parser = add_verb(verbs, name, run)
    add_namespace(parser)
    parser.add_argument(
        "--timeout",
        type=bounded(quantity(Unit.TIME), 0, 3600),
        default=5.0,
        metavar="SECONDS",
        help="how long to look for the system (default: %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    return parser


def connect(options: Namespace, topics: Iterable[str] = ("allocation",), **more: Any) -> "Client":
    """A client of the system that the options name."""
    require()
    from irmrta_ros.nodes.client import Client

    timeout = getattr(options, "timeout", 5.0)
    return Client(
        options.namespace, topics, timeout=timeout, ros_arguments=options.ros_arguments, **more
    )


def json_text(record: object) -> str:
    """Strict JSON: an infinite number becomes null."""
    return json.dumps(_finite(plain(record)), indent=2)


def print_json(record: object) -> None:
    """Print a record as JSON."""
    print(json_text(record))


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def check_plot_path(path: Path) -> None:
    """Raise unless a plot can be saved there."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot's name ends in .png, .svg or .pdf")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}")


def report(options: Namespace, answer: Receipt | Reply, text: str = "") -> int:
    """Print a service's answer, and return the exit code."""
    if options.json:
        print_json(answer)
    else:
        print(text or answer.message)
    return SUCCESS if answer.success else REFUSED


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
