"""What the verbs share that read stored state, and export it."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from irmrta_ros.cli.common import add_namespace, writing
from irmrta_ros.core import InputError
from irmrta_ros.storage.folders import SIMULATIONS, state_directory

STANDARD_OUTPUT = Path("-")


def add_folder_options(parser: ArgumentParser) -> None:
    """The options that say whose state to read."""
    parser.add_argument("--state-dir", default="", metavar="DIR", help="default: in the ROS home")
    add_namespace(parser)
    parser.add_argument("--simulation", choices=SIMULATIONS, help="of a launched simulation")


def add_export(parser: ArgumentParser, flag: str, what: str) -> None:
    """An option that writes a file, or prints it."""
    meaning = f"write {what} (with no FILE, print it)"
    parser.add_argument(
        f"--{flag}", nargs="?", type=Path, const=STANDARD_OUTPUT, metavar="FILE", help=meaning
    )


def stored_folder(options: Namespace, file_name: str, what: str) -> Path:
    """The real fleet's; or, if only a simulation has this file, its own."""
    folder = state_directory(options.state_dir, options.namespace)
    if options.simulation:
        return folder / SIMULATIONS[options.simulation]
    simulated = [model for model, own in SIMULATIONS.items() if (folder / own / file_name).exists()]
    if simulated and not (folder / file_name).exists():
        logging.warning("this is the %s of the %s simulation", what, simulated[0])
        return folder / SIMULATIONS[simulated[0]]
    if simulated:
        logging.warning("for the simulation's own %s, add --simulation %s", what, simulated[0])
    return folder


def export(path: Path, text: str, folder: Path, encoding: str = "utf-8") -> None:
    """Print a text, or write it; but never over the state in `folder`."""
    if path == STANDARD_OUTPUT:
        print(text, end="")
        return
    for stored in folder.glob("*.sqlite3*"):
        if path.exists() and path.samefile(stored):
            raise InputError(f"{path} is the stored state itself")
    with writing(path):
        path.write_bytes(text.encode(encoding))
