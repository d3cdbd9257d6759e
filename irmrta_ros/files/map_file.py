"""Maps in the format of Nav2's map_server, read by the rules of its map_io.cpp."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.files.document import read_document
from irmrta_ros.files.settings import MAX_SETTINGS_SIZE, convert
from irmrta_ros.files.text import located, notices
from irmrta_ros.maps.grid import FULL, MAX_CELLS, UNKNOWN, Grid, check_grid_size

IMAGES = ".pgm", ".png", ".bmp"
MODES = "trinary", "scale", "raw"


@dataclass(frozen=True)
class MapHeader:
    """The keys of the YAML file. As in Nav2, others are ignored."""

    image: str
    resolution: float
    origin: tuple[float, float, float]
    negate: bool
    occupied_thresh: float
    free_thresh: float
    mode: str = "trinary"


def read_map(path: Path) -> Grid:
    """The grid that map_server would publish."""
    with located(path):
        if path.suffix.lower() in IMAGES:
            raise InputError("name the map's YAML file, not its image")
        document = read_document(path, limit=MAX_SETTINGS_SIZE)
        if isinstance(document, dict):
            document = {
                key: value
                for key, value in document.items()
                if key.strip().lower() in MapHeader.__annotations__
            }
        header = convert(MapHeader, document)
        if header.mode.lower() not in MODES:
            raise InputError(unknown("mode", header.mode, MODES))
        if header.origin[2]:
            notices.warning("%s: the origin's yaw is ignored, as Nav2's costmaps ignore it", path)
        with located(image := path.parent / header.image):
            grey, opaque = _read_image(image)
        values = _occupancy(header, grey, opaque)[::-1]  # an image's first row is its top
        return Grid(header.resolution, header.origin[:2], values.shape[1], values.shape[0], values)


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray | bool]:
    from PIL import Image  # slow to import

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(path) as image:
                check_grid_size(*image.size)  # before it is decoded
                if image.mode.startswith("I"):
                    return np.round(np.asarray(image) / 257).astype(np.uint8), True
                if image.mode in ("L", "1") and "transparency" not in image.info:
                    return np.asarray(image.convert("L")), True
                both = np.asarray(image.convert("RGBA").convert("LA"))
                return both[..., 0], both[..., 1] == 255
    except Image.DecompressionBombError:
        raise InputError(f"it has more than {MAX_CELLS:,} cells") from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or "it is not a whole PGM, PNG or BMP image"
        raise InputError(f"cannot be read: {cause}") from None


def _occupancy(header: MapHeader, grey: np.ndarray, opaque: np.ndarray | bool) -> np.ndarray:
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
