"""Keeps labels off each other."""

from collections.abc import Sequence
from typing import NamedTuple

from irmrta_ros.nodes.rviz.canvas import LETTER, WHITE, Canvas, Colour

ABOVE, BELOW = 1, -1


class Text(NamedTuple):
    """One line of a label."""

    group: str
    words: str
    colour: Colour = WHITE


class Labels:
    """A label that would cover another moves on by a few lines; or, if `sparing`, is left out."""

    def __init__(self, canvas: Canvas, sparing: bool) -> None:
        self._canvas, self._sparing, self._line = canvas, sparing, canvas.layout.line
        self._taken: list[tuple[float, float, float]] = []  # each line's x, y and half its width

    def add(self, edge: Sequence[float], side: int, texts: Sequence[Text]) -> None:
        """Lines that stay together, from a point outwards, ABOVE or BELOW it."""
        x, half = edge[0], LETTER * self._line * max(len(text.words) for text in texts) / 2
        beside = [y for other, y, width in self._taken if abs(x - other) < half + width]
        choices = [
            [edge[1] + side * self._line * (0.7 + shift + row) for row in range(len(texts))]
            for shift in range(1 if self._sparing else 5)
        ]
        free = [heights for heights in choices if self._is_clear(heights, beside)]
        if self._sparing and not free:
            return
        for y, text in zip((free or choices)[0], texts, strict=True):
            self._taken.append((x, y, half))
            self._canvas.label(text.group, (x, y), text.words, text.colour)

    def _is_clear(self, heights: list[float], taken: list[float]) -> bool:
        return all(abs(y - other) > 0.9 * self._line for y in heights for other in taken)
