"""The key below a map."""

from collections.abc import Mapping

from nicegui import ui

from irmrta_ros.maps.layers import SiteLayers
from irmrta_ros.maps.picture import KEEPOUT_COLOUR, hazard_colour, is_drawn


def write_legend(legend: ui.element, keys: Mapping[str, str], site: SiteLayers | None) -> None:
    """`keys` has a text for each style. The site's layers follow them."""
    legend.clear()
    with legend:
        for style, text in keys.items():
            ui.label(text).classes(f"key {style}")
        for place, hazard in enumerate(site.hazards if site else ()):
            drawn = is_drawn(hazard)
            key = ui.label(hazard.name if drawn else f"{hazard.name} (everywhere)")
            key.classes("key hazard").style(f"--tone: {hazard_colour(place) * drawn or 'none'}")
        if site and site.keepout.values.any():
            ui.label("Kept out").classes("key hazard").style(f"--tone: {KEEPOUT_COLOUR}")
