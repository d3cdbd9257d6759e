"""`irmrta demo`: the nodes as child processes, for where `ros2 launch` is absent."""

import json
import os
import posixpath
import queue
import sqlite3
import subprocess
import tempfile
from argparse import BooleanOptionalAction, Namespace
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.cli.children import Children
from irmrta_ros.cli.common import (
    ADVICE,
    CENTRE_HELP,
    SUCCESS,
    add_namespace,
    add_verb,
    bounded,
    checked_by,
    connect,
    require,
)
from irmrta_ros.cli.narrator import Narrator
from irmrta_ros.cli.simulated_operator import SimulatedOperator
from irmrta_ros.cli.verbs.console import add_port
from irmrta_ros.core import InputError, IrmrtaError
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.parameter_file import file_parameters
from irmrta_ros.files.samples import sample
from irmrta_ros.files.settings import read_settings
from irmrta_ros.files.site_file import read_site
from irmrta_ros.nodes import discovery
from irmrta_ros.nodes.stopping import stop_on_signals
from irmrta_ros.storage.database import locked
from irmrta_ros.storage.folders import state_directory
from irmrta_ros.system.settings import (
    ALLOCATOR,
    LEARNING,
    MEMORY,
    MIN_INTACT,
    REVIEW,
    STRATEGY,
    defaults,
)

NODES = "supervisor", "allocator"
PASSED_ON = (
    "seed",
    "speed",
    "review",
    "memory",
    "centre",
    "strategy",
    "min_intact",
    "learning",
    "look_ahead",
)
WAITING = {"speed": 0.0, "review": "hold", "stuck_after": 1e6}
RIVAL_WAIT = 0.7  # seconds to listen for a system that is running already


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "demo", demo)
    add = parser.add_argument
    add("--headless", action="store_true", help="do not serve the web page")
    add("--wait", action="store_true", help="stand still until the first round is decided")
    seeds = bounded(int, 0, 2**31 - 1)
    add("--seed", type=seeds, default=0, metavar="N", help="the simulator's random seed")
    add("--rounds", type=bounded(int, 1), metavar="N", help="stop after this many rounds")
    meaning = (
        f"the countdown before a proposal goes (default: {REVIEW.default:g}); hold waits for you"
    )
    add("--review", type=checked_by(REVIEW, Unit.TIME), metavar="SECONDS|hold", help=meaning)
    add_port(parser)
    add("--state-dir", type=Path, metavar="DIR", help="keep what is learned (default: start fresh)")
    meaning = "run so many times as fast as real time"
    add("--speed", type=bounded(float, 0, 1000), default=1.0, metavar="X", help=meaning)
    add("--scenario", type=Path, metavar="FILE", help="robots and targets; see config/scenarios")
    add("--site", nargs="?", const="", metavar="FILE", help="simulate a site; default: a plant")
    add("--look-ahead", action=BooleanOptionalAction, help="plan ahead; on a site, the default")
    add("--params-file", type=Path, metavar="FILE", help="ROS parameters for the nodes")
    meaning = "let a simulated supervisor correct the rounds, to watch the learning"
    add("--simulated-supervisor", action="store_true", help=meaning)
    meaning = f"what edits teach (default: {LEARNING.default}, but habits with --site)"
    add("--learning", choices=LEARNING.words, help=meaning)
    add("--memory", type=checked_by(MEMORY), metavar="N", help=MEMORY.description)
    add("--centre", action="store_const", const=True, help=CENTRE_HELP)
    meaning = f"{STRATEGY.description} Default {STRATEGY.default}"
    add("--strategy", choices=STRATEGY.words, help=meaning)
    chance = checked_by(MIN_INTACT, Unit.SHARE)
    add("--min-intact", type=chance, metavar="CHANCE", help=MIN_INTACT.description)
    add("--no-simulator", action="store_true", help="only serve problems from `irmrta submit`")
    add_namespace(parser)


def demo(options: Namespace) -> int:
    """Run a simulated fleet on this host, and print each round."""
    for note in discovery.notes(os.environ):
        print(note)
    os.environ.update(discovery.LOCAL_RANGE)
    for name in discovery.TO_UNSET:
        os.environ.pop(name, None)
    require()
    if options.site is not None:
        if options.scenario:
            raise InputError("--scenario is for the capture study, and not for a site")
        options.site = Path(options.site) if options.site else sample("sites/plant.yaml")
        read_site(options.site)
    elif options.look_ahead:
        raise InputError("--look-ahead is for a site; add --site")
    if options.scenario:
        read_settings(Scenario, options.scenario)  # fails here, before anything has started
    if options.params_file and not options.params_file.is_file():
        raise InputError(f"{options.params_file} does not exist")
    stopping, narrator = stop_on_signals(), Narrator(on_site=bool(options.site))
    records: queue.SimpleQueue[Any] = queue.SimpleQueue()
    topics = ["allocation", "outcomes", "world", "events"]
    if options.simulated_supervisor:
        topics.append("problem")
    with ExitStack() as stack:
        client = stack.enter_context(
            connect(options, topics, on_record=lambda _, r: records.put(r))
        )
        if not _first_demo(stack, options) or client.wait_until(lambda: client.latest, RIVAL_WAIT):
            raise IrmrtaError("a system is running here already; stop it, or use --namespace")
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="irmrta-")))
        children, commands = stack.enter_context(Children(folder)), _commands(options, folder)
        simulator = commands.pop("site_simulator" if options.site else "simulator")
        for verb, command in commands.items():
            # Nodes log to stderr. On stdout they have only the stray lines that HiGHS prints.
            children.start(command, stdout=None if verb == "console" else subprocess.DEVNULL)
        operator = SimulatedOperator(client, options.seed) if options.simulated_supervisor else None
        where = "" if discovery.leaks(os.environ) else " on this host only"
        print(f"Running{where}. Ctrl-C stops it.")
        waiting = options.wait
        if waiting:
            print("Nothing moves until you approve the first round, or apply an edit of it.")
        while not stopping() and narrator.rounds != options.rounds:
            with suppress(queue.Empty):
                narrator.tell(records.get(timeout=0.1))
            if waiting and narrator.rounds:
                waiting = False
                _set_off(client, options, simulator[0])
            if operator and records.empty():
                operator.review()
            # Last, so that the first round is heard.
            if narrator.ready and not options.no_simulator and simulator[0] not in children.running:
                children.start(simulator)
            if (death := children.death()) and not stopping():
                raise IrmrtaError(death)
        if narrator.rounds == options.rounds and not options.no_simulator:
            client.wait_until(lambda: "world" in client.latest, client.timeout)  # for the totals
    print(narrator.summary(client.latest.get("world")))
    if operator:
        print(operator.summary())
    return SUCCESS


def _parameter_files(options: Namespace) -> list[Path]:
    files = sample("site_parameters.yaml") if options.site else None, options.params_file
    return [path for path in files if path]


def _set_off(client: Any, options: Namespace, simulator: str) -> None:
    """Put back what `--wait` has replaced."""
    values = defaults(ALLOCATOR)
    for path in _parameter_files(options):
        values |= file_parameters(path, options.namespace, "allocator")
    review = values["review"] if options.review is None else options.review
    client.set_parameters("allocator", review=review, stuck_after=float(values["stuck_after"]))
    if not options.no_simulator:
        client.set_parameters(simulator, speed=options.speed)


def _first_demo(stack: ExitStack, options: Namespace) -> bool:
    """Discovery can take seconds to reveal another demo; a lock does so at once."""
    name = f"demo-{os.environ.get('ROS_DOMAIN_ID') or 0}.lock"
    try:
        stack.enter_context(locked(state_directory("", options.namespace) / name))
    except (sqlite3.Error, OSError) as error:
        return "is locked" not in str(error)  # the demo can do without a ROS home
    return True


def _commands(options: Namespace, folder: Path) -> dict[str, list[str]]:
    """The arguments of `irmrta` for each child."""
    parameters: dict[str, Any] = {
        "state_dir": str((options.state_dir or folder).resolve()),
        "scenario": str(options.scenario.resolve()) if options.scenario else "",
    }
    nodes = [*NODES, "site_simulator" if options.site else "simulator"]
    if options.site:
        parameters |= {"model": "site", "site_file": str(options.site.resolve())}
    for name in PASSED_ON:
        if getattr(options, name) is not None:
            parameters[name] = getattr(options, name)
    if options.wait:
        parameters |= WAITING
    namespace = f"/{options.namespace.strip('/')}"
    # Under each node's own key: under /**, text would not replace a number from the user's file.
    by_node = {posixpath.join(namespace, name): {"ros__parameters": parameters} for name in nodes}
    ours = folder / "parameters.yaml"
    ours.write_text(json.dumps(by_node, ensure_ascii=False), "utf-8")
    ros = ["--ros-args", "--log-level", "warn", "-r", f"__ns:={namespace}"]
    for path in (*_parameter_files(options), ours):
        ros += ["--params-file", str(path.resolve())]
    commands = {name: [name, *ros, *options.ros_arguments] for name in nodes}
    if not options.headless and find_spec("nicegui"):
        commands["console"] = ["console", "--port", str(options.port), "--namespace", namespace]
    elif not options.headless:
        print(f"Running headless, as {ADVICE['nicegui']}.")
    return commands
