"""A learner as one file: NumPy's zip of arrays, with a JSON header and no pickles."""

import json
import math
import os
import zipfile
import zlib
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from irmrta_ros.core import Bounds, InputError, RiskParameters
from irmrta_ros.core.allocation import strategy_named
from irmrta_ros.core.errors import check_kinds
from irmrta_ros.habits.belief import MEMORY, Belief, Forgotten, Premises
from irmrta_ros.habits.evidence import Evidence
from irmrta_ros.habits.factors import Factors
from irmrta_ros.habits.pool import Pool
from irmrta_ros.habits.preference import Habit, Preference, Weighted
from irmrta_ros.habits.table import PairTable
from irmrta_ros.habits.terms import Form, Term

DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(AttributeError, LookupError, TypeError, ValueError),
)
FORMAT = 2  # which only adds fields to format 1
MOST_BYTES = 200 << 20  # unpacked; 200 rounds with the most features take about half of that
MOST_HEADER_BYTES = 16 << 20
# The file names these classes and their fields. Two classes have other names there.
STORED_NAMES = {"Factors": "Sites", "Preference": "Taste"}
RECORDS = {
    STORED_NAMES.get(kind.__name__, kind.__name__): kind
    for kind in (
        *(Belief, Bounds, Evidence, Forgotten, Habit, PairTable),
        *(Premises, RiskParameters, Factors, Preference, Term, Weighted),
    )
}


class Settings(NamedTuple):
    """What a learner was made with."""

    bounds: Bounds
    strategy: str
    units: dict[str, str]
    premises: Premises
    asked_for: str = ""  # the strategy of its last allocation


def write(path: Path, settings: Settings, belief: Belief) -> None:
    """Replace the file in one step."""
    arrays: list[np.ndarray] = []
    header = json.dumps({"format": FORMAT, "learner": _encode((*settings, belief), arrays)})
    partial = path.parent / f"{path.name}.partial"
    try:
        with partial.open("wb") as file:
            np.savez_compressed(file, *arrays, header=np.frombuffer(header.encode(), np.uint8))
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def read(path: Path) -> tuple[Settings, Belief]:
    """What `write` was given."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            _check_sizes(zipfile.ZipFile(file))
            header = json.loads(arrays["header"].tobytes())
            if header["format"] <= FORMAT:
                *settings, belief = _decode(header["learner"], dict(arrays))  # each is read once
                _check_contents(Settings(*settings), belief)
                return Settings(*settings), belief
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except DAMAGE as error:
        raise InputError(f"{path} is not a saved learner, or is damaged ({error})") from None
    raise InputError(f"{path} has format {header['format']}, from a newer irmrta_ros")


def _check_sizes(archive: zipfile.ZipFile) -> None:
    """NumPy takes as much memory as an array claims to need, before it reads any of it."""
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > MOST_BYTES:
        raise ValueError(f"it unpacks to over {MOST_BYTES >> 20} MB")
    if archive.getinfo("header.npy").file_size > MOST_HEADER_BYTES:
        raise ValueError(f"its header has over {MOST_HEADER_BYTES >> 20} MB")
    for part in parts:
        with archive.open(part) as file:
            np.lib.format.read_magic(file)
            shape, _, kind = np.lib.format.read_array_header_1_0(file)
        if math.prod(shape) * kind.itemsize > part.file_size:
            raise ValueError(f"{part.filename} claims to be larger than it is")


def _check_contents(settings: Settings, belief: Belief) -> None:
    """What is wrong would otherwise show only at the next update."""
    check_kinds(premises=(settings.premises, Premises), belief=(belief, Belief))
    check_kinds(
        parameters=(belief.parameters, RiskParameters),
        anchor=(belief.anchor, RiskParameters),
        taste=(belief.taste, Preference),
    )
    if len(belief.rounds) > MEMORY:
        raise ValueError(f"it has over {MEMORY} rounds")
    if belief.rounds:
        pool = Pool(belief.rounds, strategy_named(settings.strategy))
        margins = pool.margins(pool.plain_scores(1.0) + belief.taste.liking(pool.pairs))
        if belief.sites.comparisons.shape != (3, margins.size):
            raise ValueError("its fit is not that of its rounds")


def _encode(value: Any, arrays: list[np.ndarray]) -> Any:
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": f"arr_{len(arrays) - 1}"}
    if isinstance(value, Form):
        return {"form": str(value)}
    if is_dataclass(value):
        items = {item.name: _encode(getattr(value, item.name), arrays) for item in fields(value)}
        name = type(value).__name__
        return {STORED_NAMES.get(name, name): items}
    if isinstance(value, dict):
        return {"dict": {key: _encode(item, arrays) for key, item in value.items()}}
    if isinstance(value, tuple):
        return [_encode(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(node: Any, arrays: Any) -> Any:
    if isinstance(node, list):
        return tuple(_decode(item, arrays) for item in node)
    if not isinstance(node, dict):
        return node
    ((tag, content),) = node.items()
    if tag in ("array", "form"):
        return arrays[content] if tag == "array" else Form(content)
    items = {key: _decode(item, arrays) for key, item in content.items()}
    return items if tag == "dict" else RECORDS[tag](**items)
