"""Prelec curves against the diagonal, as SVG. It holds numbers only, never a user's text."""

from functools import lru_cache

import numpy as np

from irmrta_ros.core import RiskParameters, prelec

LEFT, TOP, WIDTH, HEIGHT = 46, 8, 250, 130
CHANCES = (1 - np.cos(np.linspace(0, np.pi, 60))) / 2  # dense at the ends, where curves bend


@lru_cache(maxsize=16)  # every page asks ten times a second
def curve_svg(now: RiskParameters, after: RiskParameters | None) -> str:
    """The curve in force and, during an edit, the one that would be."""
    bottom, middle = TOP + HEIGHT, TOP + HEIGHT / 2
    curves = [("diagonal", "no distortion", CHANCES), ("now", "now", prelec(CHANCES, now))]
    curves += [("after", "after", prelec(CHANCES, after))] if after else []
    parts = [f'<rect x="{LEFT}" y="{TOP}" width="{WIDTH}" height="{HEIGHT}"/>']
    for row, (style, label, felt) in enumerate(curves):
        xs, ys, key = LEFT + WIDTH * CHANCES, bottom - HEIGHT * felt, TOP + 14 * (row + 1)
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        parts.append(f'<path class="{style}" d="M{points} M{LEFT + 8},{key} h22"/>')
        parts.append(f'<text class="start" x="{LEFT + 35}" y="{key + 3}">{label}</text>')
    for share in (0, 0.5, 1):
        parts.append(f'<text x="{LEFT + WIDTH * share}" y="{bottom + 13}">{share:.0%}</text>')
        parts.append(f'<text x="{LEFT - 16}" y="{bottom - HEIGHT * share + 4}">{share:.0%}</text>')
    parts.append(f'<text x="{LEFT + WIDTH / 2}" y="{bottom + 27}">true chance of no damage</text>')
    parts.append(f'<text transform="translate(9 {middle}) rotate(-90)">perceived chance</text>')
    return (
        f'<svg class="curve" role="img" aria-label="Perceived against true chance" '
        f'viewBox="0 0 {LEFT + WIDTH + 16} {bottom + 31}">{"".join(parts)}</svg>'
    )
