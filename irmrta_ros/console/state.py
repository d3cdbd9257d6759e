"""What all pages share: the client, the log, and the edits, which outlive their pages."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from nicegui import app

from irmrta_ros.console.logbook import Logbook
from irmrta_ros.console.situation import Situation, observe
from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.records import Assignment, Assignments, Receipt, Reply, Suggestion
from irmrta_ros.domain.timetable import Timetable, TimetableReply
from irmrta_ros.editing.session import EditSession
from irmrta_ros.maps.layers import SiteLayers
from irmrta_ros.maps.picture import png
from irmrta_ros.nodes.client import Client
from irmrta_ros.sites.routes import Route

THREADS = 32  # so that a brake never queues behind calls to a node that is dead
WATCH_PERIOD = 1.0  # seconds
RELOAD = 2.0  # seconds by which a reloaded page may come before the old one goes
RECONNECTION = 5.0  # seconds after which a lost page's edit goes even to an older page


class ClientCalls:
    """`Calls`, off the event loop that all pages share."""

    def __init__(self, client: Client) -> None:
        self._client, self._threads = client, ThreadPoolExecutor(THREADS)

    def suggest(self, request: Suggestion, once: bool) -> Future[Reply]:
        return self._threads.submit(self._client.suggest, request, once=once)

    def command(self, service: str, **fields: Any) -> Future[Receipt]:
        if service == "supervisor/set_parameters":
            return self._threads.submit(self._client.set_parameters, "supervisor", **fields)
        return self._threads.submit(self._client.command, service, **fields)

    def route(self, pair: Assignment) -> Future[Route]:
        """The way that a robot would take."""
        return self._threads.submit(self._client.route, *pair)

    def timetable(self, assignments: Assignments) -> Future[TimetableReply]:
        """What these pairs would make of the timetable."""
        return self._threads.submit(self._client.preview_timetable, assignments)


@dataclass(eq=False)
class PageState:
    """The state of one browser tab: its edit, and what it points at."""

    console: "ConsoleState"
    session: EditSession
    connected: Callable[[], bool]
    situation: Situation
    opened_at: float
    seen_at: float
    robot: str = ""  # whose details are shown
    _asked: tuple[Assignments, Timetable, Future[TimetableReply]] | None = None
    _answered: tuple[Assignments, TimetableReply] | None = None

    async def send(self, service: str, **fields: Any) -> None:
        """Call a service for a form, which stays open if this raises."""
        receipt = await asyncio.wrap_future(self.console.calls.command(service, **fields))
        if not receipt.success:
            raise IrmrtaError(receipt.message)
        self.session.tell(receipt.message, good=True)

    def edited_timetable(self) -> TimetableReply | None:
        """What the edit would make of the timetable, once that is known. It is kept up to date."""
        draft, current = self.session.draft, self.situation.timetable
        if not (draft and self.session.changed and current.entries):
            self._asked = self._answered = None
            return None
        pairs = tuple(sorted(draft.assignments))
        if self._asked and (call := self._asked[2]).done() and not call.exception():
            self._answered = self._asked[0], call.result()
        if not self._asked or (self._asked[2].done() and self._asked[:2] != (pairs, current)):
            self._asked = pairs, current, self.console.calls.timetable(pairs)
        return self._answered[1] if self._answered and self._answered[0] == pairs else None


class ConsoleState:
    """For the event loop's thread alone."""

    def __init__(self, client: Client, logbook: Logbook) -> None:
        self.client, self.logbook, self.calls = client, logbook, ClientCalls(client)
        self._began = time.monotonic()
        self._pages: list[PageState] = []
        self._painted: tuple[SiteLayers | None, bytes] = None, b""

    def begin(self) -> None:
        """Call this once NiceGUI has started.

        As it starts, it walks gc.get_objects(). That makes CPython raise a SystemError in any other
        thread that is building a tuple just then, so the client's thread begins afterwards.
        """
        self.client.resume()
        app.timer(WATCH_PERIOD, self.keep_watch)

    def open_page(self, connected: Callable[[], bool]) -> PageState:
        """A place for a new page."""
        now = time.monotonic()
        page = PageState(self, EditSession(self.calls), connected, self._observe(), now, now)
        page.session.tick(page.situation, now)
        self._pages.append(page)
        return page

    def attend(self, page: PageState) -> None:
        """Bring a connected tab up to date, and hand it an edit whose own tab has gone."""
        page.situation, page.seen_at = self._observe(), time.monotonic()
        if page not in self._pages:
            self._pages.append(page)
        for gone in self._pages:
            patient = (
                page.opened_at < gone.seen_at - RELOAD
                and page.seen_at - gone.seen_at < RECONNECTION
            )
            if gone.session.open and not (gone.connected() or page.session.open or patient):
                page.session.discard()
                page.session, gone.session = gone.session, EditSession(self.calls)
                page.session.tick(page.situation, page.seen_at)
                if not page.session.notice.message:
                    page.session.tell("This edit, from an earlier page, has not been sent.")
        page.session.tick(page.situation, page.seen_at)

    def keep_watch(self) -> None:
        """Log the alerts, and forget the pages that have gone and left no edit."""
        self.logbook.note_alerts((situation := self._observe()).alerts)
        for page in self._pages:
            if not (page.connected() or page.session.open):
                page.session.tick(situation, time.monotonic())  # which ends its hold
        self._pages = [
            s for s in self._pages if s.connected() or s.session.open or s.session.holding
        ]

    def ground(self) -> bytes:
        """The site's walls and hazards, as a PNG."""
        if (site := self.client.latest.get("site")) and site is not self._painted[0]:
            self._painted = site, png(site)
        return self._painted[1]

    def _observe(self) -> Situation:
        return observe(self.client, time.monotonic() - self._began)
