"""Where things stand in RViz's view: the arena on the left, and a panel of texts beside it."""

from dataclasses import dataclass

# Pixels, in the window of config/irmrta.rviz.
VIEW = 1270, 690
PANEL_WIDTH, BORDER, LINE = 330, 24, 16


@dataclass(frozen=True)
class Layout:
    """`arena` is x min, y min, x max, y max. On the screen, texts have one size for any."""

    arena: tuple[float, ...]

    @property
    def pixel(self) -> float:
        """In metres."""
        left, bottom, right, top = self.arena
        width, height = VIEW[0] - PANEL_WIDTH - 3 * BORDER, VIEW[1] - 2 * BORDER
        return max((right - left) / width, (top - bottom) / height)

    @property
    def line(self) -> float:
        """The height of a line of text, in metres."""
        return LINE * self.pixel

    @property
    def centre(self) -> tuple[float, float]:
        """Of the arena and the panel together."""
        left, bottom, right, top = self.arena
        return (left + right + (BORDER + PANEL_WIDTH) * self.pixel) / 2, (bottom + top) / 2

    def in_panel(self, across: float, lines_down: float) -> tuple[float, float]:
        """The place at a share of the panel's width, and so many lines from its top."""
        x = self.arena[2] + (BORDER + across * PANEL_WIDTH) * self.pixel
        return x, self.centre[1] + (VIEW[1] / 2 - BORDER / 2 - lines_down * LINE) * self.pixel
