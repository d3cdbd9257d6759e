"""`irmrta site`."""

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from irmrta_ros.cli.common import SUCCESS, add_verb, require, writing
from irmrta_ros.cli.verbs.console import add_address
from irmrta_ros.core import InputError
from irmrta_ros.files.document import entry, read_document, scalar
from irmrta_ros.files.map_file import IMAGES, read_map
from irmrta_ros.files.site_file import is_site
from irmrta_ros.files.text import located
from irmrta_ros.files.typed import as_typed

USUAL_FILE = Path("site.yaml")
HEADER = (
    "# A site for irmrta_ros. Change it by hand, or with `irmrta site`. Places are in metres.\n"
)


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "site", site)
    add = parser.add_argument
    add("source", type=Path, metavar="MAP_OR_SITE", help="a Nav2 map's YAML file, or a site file")
    add("--output", type=Path, metavar="FILE", help=f"for a map: its site (default: {USUAL_FILE})")
    add_address(parser)


def site(options: Namespace) -> int:
    """Set up a site by pointing at its map, in a web page."""
    require("nicegui", ros=False)
    from irmrta_ros.console.server import Address, serve
    from irmrta_ros.console.site_editor.page import EditorPage
    from irmrta_ros.console.site_editor.state import EditorState

    if not _is_site(options.source):
        path = _site_of(options.source, options.output or USUAL_FILE)
    elif options.output:
        raise InputError("--output is for a map; a site file is changed where it is")
    else:
        path = options.source
    state = EditorState(path)
    print(f"Each change is saved in {path}. Ctrl-C ends the editor.")
    address = Address(options.host, options.port, options.token, options.allow_host)
    serve("Editor", address, lambda: EditorPage(state).begin(), state.ground)
    return SUCCESS


def _is_site(path: Path) -> bool:
    with located(path):
        return path.suffix.lower() not in IMAGES and is_site(read_document(path))


def _site_of(map_path: Path, path: Path) -> Path:
    """Begin a site file for a map, unless it is there already."""
    read_map(map_path)
    if path.exists():
        named = _is_site(path) and scalar(entry(read_document(path), "map"))
        if not named or (path.parent / named).resolve() != map_path.resolve():
            raise InputError(f"{path} exists, and is not a site on this map; choose an --output")
        return path
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a new site file's name ends in .yaml")
    relative = os.path.relpath(map_path.absolute(), path.parent.resolve())
    with writing(path):
        path.write_text(f"{HEADER}map: {as_typed([relative])}\n", "utf-8")
    return path
