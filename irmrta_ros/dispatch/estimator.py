"""Keeps the model's estimate of the world fresh between rounds."""

import math
from collections.abc import Callable
from concurrent.futures import Future

from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.policy import ESTIMATE_PERIOD, PAIRS_PER_SECOND
from irmrta_ros.dispatch.proposing import Offers, error_text
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.worker import Worker


class Estimator:
    """One estimate is made at a time. `fault` is the error of the last, if it failed.

    `offers` are the pairs that a new round would add, by that estimate.
    """

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self.estimate: WorldEstimate | None = None
        self.offers: Assignments = ()
        self.fault = ""
        self._pending: Future[Offers] | None = None
        self._started_at = self._due_at = -math.inf
        self._offers_hold = True

    def due(self, now: float) -> bool:
        """Whether it is time for another estimate."""
        return not self._pending and now >= self._due_at

    def busy_for(self, now: float) -> float:
        """How long the pending estimate has taken."""
        return now - self._started_at if self._pending else 0.0

    def start(self, work: Callable[[], Offers], now: float) -> None:
        """Have the worker make an estimate."""
        self._pending, self._started_at, self._offers_hold = self._worker(work), now, True

    def collect(self, now: float, period: float) -> bool:
        """Take the worker's result if it is ready, and say whether there is a new estimate."""
        if not (self._pending and self._pending.done()):
            return False
        finished, self._pending = self._pending, None
        if error := finished.exception():
            self.fault, self._due_at = error_text(error), now + ESTIMATE_PERIOD
            return False
        estimate, offers = finished.result()
        self.take(estimate, now, period)
        self.offers = offers if self._offers_hold else ()
        return True

    def take(self, estimate: WorldEstimate, now: float, period: float) -> None:
        """Take in an estimate. It replaces any that is pending; the next is due in `period`."""
        self.estimate, self.fault, self._pending = estimate, "", None
        self._due_at = now + max(period, estimate.rewards.size / PAIRS_PER_SECOND)

    def hurry(self) -> None:
        """Make the next estimate at once, and ignore one that was begun before now."""
        self._pending, self._due_at = None, -math.inf

    def drop_offers(self) -> None:
        """The pairs under way or the parameters have changed, so what was on offer may not be."""
        self.offers, self._offers_hold = (), False
