"""The hazards and closed areas that are drawn during a shift, and the form that adds one."""

from collections.abc import Sequence
from datetime import datetime

from irmrta_ros.console.components import AreaList
from irmrta_ros.console.panels.form import CORNERS, RATE, Ask, Entries, Form, corners_text
from irmrta_ros.console.panels.parts import card, commanding, free_name
from irmrta_ros.console.state import PageState
from irmrta_ros.core import InputError
from irmrta_ros.domain.areas import Area
from irmrta_ros.domain.units import Unit
from irmrta_ros.domain.world import Point
from irmrta_ros.files.quantities import parse_quantity
from irmrta_ros.files.settings import convert
from irmrta_ros.files.text import located
from irmrta_ros.files.typed import from_typed
from irmrta_ros.maps.shapes import Zone

KINDS = {"closed": "Closed to all robots", "hazard": "A hazard"}


class AreasPanel:
    """It takes no room while nothing is drawn."""

    def __init__(self, page: PageState) -> None:
        self._page = page
        with card("areas", "Drawn areas") as self._card:
            self._list = AreaList()
        commanding(self._list, page, "lift_area")

    def show(self) -> None:
        situation = self._page.situation
        self._card.visible = bool(situation.areas)
        now = situation.progress.time
        self._list.show({"areas": [[area.name, area.summary(now)] for area in situation.areas]})


class AreaForm:
    def __init__(self, page: PageState) -> None:
        self._page, self._form = page, Form()

    def open(self, corners: Sequence[Point]) -> None:
        """Ask what a shape that has been drawn is to be."""
        name = f"area-{datetime.now():%m%d-%H%M}"  # a report pools the hazards of one name
        taken = {area.name for area in self._page.situation.areas}
        asks = {
            "name": Ask("Name", free_name(name, taken) if name in taken else name),
            "kind": Ask("It is", "closed", choices=KINDS),
            "duration": Ask("For", "", "such as 30 min; empty is until it is lifted"),
            "rate": RATE._replace(label="Rate of a hazard"),
            "polygon": CORNERS._replace(value=corners_text(corners)),
        }
        self._form.open("Draw an area", asks, {"Add": self._add})

    async def _add(self, entries: Entries) -> None:
        zone = convert(Zone, from_typed(Zone, {key: entries[key] for key in ("name", "polygon")}))
        with located("for"):
            seconds = parse_quantity(entries["duration"].strip() or "0", Unit.TIME)
        with located("rate"):
            rate = parse_quantity(entries["rate"].strip() or "0", Unit.RATE)
        if bool(rate) != (entries["kind"] == "hazard"):
            raise InputError("a hazard needs a rate above 0, and a closed area has none")
        flat = tuple(number for corner in zone.polygon for number in corner)
        await self._page.send("add_area", area=Area(zone.name, rate, (), flat, seconds))
