"""Keeps a site's drawn areas: on disk, in its model, and until their time is up."""

import math
from dataclasses import replace

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.wording import some
from irmrta_ros.dispatch import orders
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain import limits
from irmrta_ros.domain.areas import Area, Areas
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.fleet_clock import FleetClock
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import Receipt
from irmrta_ros.domain.requests import Request
from irmrta_ros.maps.grid import OUTSIDE
from irmrta_ros.maps.shapes import COVERS_NOTHING
from irmrta_ros.sites.coordinator import SiteCoordinator
from irmrta_ros.sites.queue import SAVE_CLOCK
from irmrta_ros.sites.site import shape_of
from irmrta_ros.sites.task_store import digest
from irmrta_ros.storage.codec import to_json


class AreaBook:
    """Like the brakes, an area takes effect even if the disk fails. Times are the fleet's."""

    def __init__(self, store: AllocatorStore, coordinator: SiteCoordinator) -> None:
        self._store, self._coordinator = store, coordinator
        self._clock: FleetClock | None = None
        self._reading = store.orders.areas_clock  # the fleet's time, and the wall time then
        kept: Areas = ()
        for area in store.orders.areas:
            try:
                coordinator.change_areas((*kept, area))
            except InputError as error:  # the site file has changed
                self._tell(f"The drawn area {area.name} is lifted: {error}.", Level.WARN)
            else:
                kept = (*kept, area)
                self._tell(f"The drawn area {area.name} is still in force.", Level.WARN)
        if kept != store.orders.areas:
            store.enforce(areas=kept)

    @property
    def areas(self) -> Areas:
        """Those in force."""
        return self._store.orders.areas

    def add(self, area: Area, request_id: str = "") -> Receipt:
        """Put an area in force."""
        area = replace(area, until=math.inf)  # it is timed from the next reading of the clock
        if earlier := self._repeated(request_id, to_json(area)):
            return earlier
        limits.check_area_count((*self.areas, area))
        site = self._coordinator.site
        inside = shape_of(area).covers(site.ground.map)
        if not inside.any():
            raise InputError(f"{area.name} {COVERS_NOTHING}")
        places = {f"the home of {name}": robot.at for name, robot in site.robots.items()}
        places |= {name: state.task.at for name, state in self._coordinator.queue.open.items()}
        cells = zip(places, site.ground.map.cells([*places.values()]), strict=True)
        shut_in = [name for name, cell in cells if cell != OUTSIDE and inside[cell]]
        message = f"{area.name} is {area.summary(0.0)}."
        if shut_in:
            message += f" In it: {some(shut_in)}."
        return self._order((*self.areas, area), message, request_id, to_json(area))

    def lift(self, name: str, request_id: str = "") -> Receipt:
        """End an area."""
        if earlier := self._repeated(request_id, name):
            return earlier
        if name not in (names := [area.name for area in self.areas]):
            raise InputError(unknown("drawn area", name[: limits.MAX_NAME_LENGTH], names))
        others = tuple(area for area in self.areas if area.name != name)
        return self._order(others, f"{name} is lifted.", request_id, name)

    def read_clock(self, progress: Progress, now: float, wall_time: float) -> None:
        """End the areas whose time is up. If the clock has jumped, each keeps the time it had."""
        time, speed, jump = progress.time, progress.clock_speed, 0.0
        if self._clock:
            jump = self._clock.read(time, now, speed)
        else:
            self._clock = FleetClock(time, now)
            if self._reading:
                jump = FleetClock(*self._reading).read(time, wall_time, speed)
        self._reading = time, wall_time
        if not any(area.duration for area in self.areas):
            return
        timed = [_timed(area, time, jump) for area in self.areas]
        for area in (area for area in timed if area.until <= time):
            self._tell(f"{area.name} is lifted, as its time is up.")
        lasting, saved = tuple(a for a in timed if a.until > time), self._store.orders.areas_clock
        if lasting != self.areas or not saved or time - saved[0] >= SAVE_CLOCK:
            self._coordinator.change_areas(lasting)
            self._store.enforce(areas=lasting, areas_clock=self._reading)

    def _repeated(self, request_id: str, content: str) -> Receipt | None:
        limits.check_texts([request_id])
        for earlier in self._store.orders.area_requests:
            if earlier.id == request_id:
                return earlier.reply_again(digest(content))
        return None

    def _order(self, areas: Areas, message: str, request_id: str, content: str) -> Receipt:
        self._coordinator.change_areas(areas)
        requests = self._store.orders.area_requests
        if request_id:
            requests = (*requests, Request(request_id, digest(content), message))
        latest = requests[-limits.MAX_PENDING_REQUESTS :]
        receipt = orders.enforce(self._store, message, areas=areas, area_requests=latest)
        self._tell(receipt.message)
        return receipt

    def _tell(self, text: str, level: Level = Level.OK) -> None:
        self._coordinator.events.append(Event(EventKind.ORDER, text, level))


def _timed(area: Area, time: float, jump: float) -> Area:
    if area.duration and area.until == math.inf:
        return replace(area, until=time + area.duration)
    return replace(area, until=area.until + jump)
