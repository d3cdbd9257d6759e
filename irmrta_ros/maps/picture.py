"""A site's layers as a picture, for plots and for the console."""

import io

import numpy as np

from irmrta_ros.maps.grid import FULL, UNKNOWN
from irmrta_ros.maps.layers import HazardLayer, SiteLayers, is_everywhere

# Told apart with the common kinds of colour blindness too (Okabe and Ito).
HAZARD_COLOURS = "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#f0e442"
KEEPOUT_COLOUR, WALL_COLOUR, UNKNOWN_COLOUR = "#64748b", "#566176", "#8b95a7"
HAZARD_OPACITY = 0.5


def hazard_colour(place: int) -> str:
    """The colour of a site's hazard, by its place in the file."""
    return HAZARD_COLOURS[place % len(HAZARD_COLOURS)]


def is_drawn(hazard: HazardLayer) -> bool:
    """Whether a hazard shows in the picture. One that is everywhere would only tint it."""
    return not is_everywhere(hazard.grid.values)


def png(layers: SiteLayers) -> bytes:
    """The `picture` as a file."""
    from PIL import Image  # slow to import

    Image.fromarray(picture(layers)).save(output := io.BytesIO(), "png", compress_level=1)
    return output.getvalue()


def picture(layers: SiteLayers) -> np.ndarray:
    """The map's `shown` part as rows x columns x RGBA, from the top.

    Free ground is clear, so it suits any background.
    """
    grid = layers.map.shown
    colours = np.zeros((grid.values.size, 3), np.float32)
    opacity = np.zeros(grid.values.size, np.float32)

    def paint(colour: str, cover: np.ndarray) -> None:
        cells = np.flatnonzero(cover)
        share = cover[cells, None].astype(np.float32)
        colours[cells] = colours[cells] * (1 - share) + share * list(bytes.fromhex(colour[1:]))
        opacity[cells] += (1 - opacity[cells]) * share[:, 0]

    for place, hazard in enumerate(layers.hazards):
        if is_drawn(hazard):
            paint(hazard_colour(place), HAZARD_OPACITY * hazard.grid.on(grid) / FULL)
    paint(KEEPOUT_COLOUR, 0.45 * (layers.keepout.on(grid) >= FULL))
    paint(UNKNOWN_COLOUR, 0.3 * (grid.values == UNKNOWN))
    paint(WALL_COLOUR, grid.values >= FULL)
    rgba = np.column_stack((colours / np.maximum(opacity, 1e-6)[:, None], 255 * opacity))
    return rgba.round().clip(0, 255).astype(np.uint8).reshape(grid.height, grid.width, 4)[::-1]
