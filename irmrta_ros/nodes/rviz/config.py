"""An RViz configuration whose frame and view fit a world."""

from collections.abc import Sequence

import yaml

from irmrta_ros.files.samples import sample

VIEW = 900, 660  # pixels of the sample's window that are left beside the panels
MARGINS = 1.1, 1.45  # the texts stand above and below the arena


def fitted(frame: str, arena: Sequence[float], on_site: bool) -> str:
    """The text of config/irmrta.rviz, for this arena: x min, y min, x max, y max."""
    config = yaml.safe_load(sample("irmrta.rviz").read_text())
    manager, (left, bottom, right, top) = config["Visualization Manager"], map(float, arena)
    width, height = right - left, top - bottom
    side = max(width, height)  # by which the texts are sized
    spans = MARGINS[0] * side, height + (MARGINS[1] - 1) * side
    manager["Global Options"]["Fixed Frame"] = frame
    manager["Views"]["Current"] |= {
        "Scale": min(pixels / span for pixels, span in zip(VIEW, spans, strict=True)),
        "X": (left + right) / 2,
        "Y": (bottom + top) / 2,
    }
    for display in manager["Displays"]:
        if display["Class"].endswith("/Map"):
            display["Enabled"] = display["Value"] = on_site
    return yaml.safe_dump(config, sort_keys=False)
