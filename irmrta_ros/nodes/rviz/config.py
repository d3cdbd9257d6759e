"""An RViz configuration whose frame and view fit a world."""

from collections.abc import Sequence

import yaml

from irmrta_ros.files.samples import sample
from irmrta_ros.nodes.rviz.layout import Layout


def fitted(frame: str, arena: Sequence[float], on_site: bool) -> str:
    """The text of config/irmrta.rviz, for this arena: x min, y min, x max, y max."""
    config = yaml.safe_load(sample("irmrta.rviz").read_text())
    manager, layout = config["Visualization Manager"], Layout(tuple(map(float, arena)))
    manager["Global Options"]["Fixed Frame"] = frame
    x, y = layout.centre
    manager["Views"]["Current"] |= {"Scale": 1 / layout.pixel, "X": x, "Y": y}
    for display in manager["Displays"]:
        if display["Class"].endswith("/Map"):
            display["Enabled"] = display["Value"] = on_site
    return yaml.safe_dump(config, sort_keys=False)
