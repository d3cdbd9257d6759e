"""Maps in the format of Nav2's map_server, read by the rules of its map_io.cpp."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.domain.units import LENGTH
from irmrta_ros.files.document import entry, read_document
from irmrta_ros.files.settings import MAX_SETTINGS_SIZE, convert
from irmrta_ros.files.text import brief, located, loose, notices
from irmrta_ros.maps.grid import (
    FULL,
    MAX_CANVAS,
    MAX_CELLS,
    UNKNOWN,
    Grid,
    check_grid_size,
    cropped,
)

IMAGES = ".pgm", ".png", ".bmp"
MODES = "trinary", "scale", "raw"
UNEXPLORED = 205  # the grey that map_saver gives to unknown ground
OPAQUE = np.array(255)
PALE = 230  # a lighter grey is meant as white


@dataclass(frozen=True)
class MapHeader:
    """The keys of the YAML file. As in Nav2, others are ignored."""

    image: str
    resolution: float = field(metadata=LENGTH)
    origin: tuple[float, float] = field(metadata=LENGTH)
    negate: bool = False
    occupied_thresh: float = 0.65
    free_thresh: float = 0.196
    mode: str = "trinary"


def read_map(path: Path, is_mask: bool = False) -> Grid:
    """The grid that map_server would publish. A mask is a hazard's, or one of keepouts.

    A canvas that is too large for a grid loses its empty border.
    """
    with located(path):
        if path.suffix.lower() in IMAGES:
            raise InputError("name the map's YAML file, not its image")
        header = _header(read_document(path, limit=MAX_SETTINGS_SIZE), path)
        with located(image := find_file(path.parent, header.image)):
            grey, alpha = _read_image(image)
        values = _occupancy(header, grey, alpha == OPAQUE)
        if is_mask:
            doubt = _doubt_mask(header, grey, alpha, values)
        else:
            doubt = _doubt_map(header, grey, values)
        if doubt:
            notices.warning("%s: %s", path, doubt)
        grey, values = grey[::-1], values[::-1]  # an image's first row is its top
        if values.size <= MAX_CELLS:
            return Grid(header.resolution, header.origin, values.shape[1], values.shape[0], values)
        used = values > 0 if is_mask else (values != UNKNOWN) & (grey != UNEXPLORED)
        return cropped(header.resolution, header.origin, values, used)


def find_file(folder: Path, written: str) -> Path:
    """The file that a path in a file of `folder` means.

    One that was saved on another machine is looked for by its name, in the folder itself.
    """
    path = folder / written
    with suppress(OSError, RuntimeError):  # for another user's folder, or an unknown ~user
        if path.exists():
            return path
        if (at_home := folder / Path(written).expanduser()).exists():
            return at_home
    name = loose(PureWindowsPath(written).name)
    beside = [other for other in folder.glob("*") if loose(other.name) == name]
    if len(beside) != 1:
        return path
    notices.warning("there is no %s, so %s is read", brief(written), beside[0])
    return beside[0]


def _header(document: Any, path: Path) -> MapHeader:
    if isinstance(document, dict):
        given = {key: entry(document, key) for key in MapHeader.__annotations__}
        document = {key: node for key, node in given.items() if node is not None}
        if isinstance(origin := given["origin"], list) and len(origin) == 3:
            document["origin"] = origin[:2]
            # ROS 1's map_saver writes nan where the map had no orientation.
            if "nan" not in str(origin[2]).lower() and convert(float, origin[2]):
                notices.warning("%s: the origin's yaw is ignored, as in Nav2's costmaps", path)
    header = convert(MapHeader, document)
    if header.mode.lower() not in MODES:
        raise InputError(unknown("mode", header.mode, MODES))
    return header


def _doubt_map(header: MapHeader, grey: np.ndarray, values: np.ndarray) -> str:
    if not (cells := np.count_nonzero((grey == UNEXPLORED) & (values == 0))):
        return ""
    return (
        f"free_thresh {header.free_thresh:g} makes {cells:,} cells of grey {UNEXPLORED} free, as "
        "in Nav2, so routes may cross them. If they are unknown ground, set free_thresh: 0.196"
    )


def _doubt_mask(header: MapHeader, grey: np.ndarray, alpha: np.ndarray, values: np.ndarray) -> str:
    painted = ((255 - grey if header.negate else grey) < PALE) & (alpha > 0)
    if cells := np.count_nonzero(painted & (alpha < OPAQUE) & (values == UNKNOWN)):
        return f"{cells:,} cells are partly transparent, and so read as nothing. Paint them opaque"
    if header.mode.lower() != "trinary":
        return ""
    if values.max() == FULL:  # it may have been painted on a copy of the map
        painted &= grey != UNEXPLORED
    if not (cells := np.count_nonzero(painted & (values <= 0))):
        return ""
    return (
        f"{cells:,} cells are grey, which the mode trinary reads as nothing. Paint them black; "
        "or for a hazard whose strength varies, set mode: scale"
    )


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Its greys, and its opacity."""
    from PIL import Image  # slow to import

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(path) as image:
                check_grid_size(*image.size, MAX_CANVAS)  # before it is decoded
                if image.mode.startswith("I"):
                    return np.round(np.asarray(image) / 257).astype(np.uint8), OPAQUE
                if image.mode in ("L", "1") and "transparency" not in image.info:
                    return np.asarray(image.convert("L")), OPAQUE
                both = np.asarray(image.convert("RGBA").convert("LA"))
                return both[..., 0], both[..., 1]
    except Image.DecompressionBombError:
        raise InputError(f"it has more than {MAX_CANVAS:,} cells") from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or "it is not a whole PGM, PNG or BMP image"
        raise InputError(f"cannot be read: {cause}") from None


def _occupancy(header: MapHeader, grey: np.ndarray, opaque: np.ndarray) -> np.ndarray:
    """Each of the 256 greys is worked out once."""
    greys, mode = np.arange(256), header.mode.lower()
    if mode == "raw":
        return np.where(greys <= FULL, greys, UNKNOWN).astype(np.int8)[grey]
    dark = greys.astype(np.float32) / np.float32(255)
    dark = dark if header.negate else 1 - dark
    free, occupied = np.float32(header.free_thresh), np.float32(header.occupied_thresh)
    values = np.full(256, float(UNKNOWN))
    if mode == "scale" and occupied > free:
        values = np.floor(FULL * (dark - free) / (occupied - free) + 0.5)
    values[dark >= occupied] = FULL
    values[dark <= free] = 0
    return np.where(opaque, values.astype(np.int8)[grey], np.int8(UNKNOWN))
