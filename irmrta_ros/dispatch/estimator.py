"""Keeps the model's estimate of the world fresh between rounds."""

import math
from collections.abc import Callable
from concurrent.futures import Future

from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.policy import ESTIMATE_PERIOD, PAIRS_PER_SECOND
from irmrta_ros.dispatch.proposing import Offers, spoken
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.worker import Worker


class Estimator:
    """One look is under way at a time. `fault` is the error of the last, if it failed."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self.estimate: WorldEstimate | None = None
        self.offers: Assignments = ()
        self.fault = ""
        self._pending: Future[Offers] | None = None
        self._started_at = self._due_at = -math.inf
        self._offers_hold = True

    def due(self, now: float) -> bool:
        """Whether it is time for another look."""
        return not self._pending and now >= self._due_at

    def busy_for(self, now: float) -> float:
        """How long the look under way has taken."""
        return now - self._started_at if self._pending else 0.0

    def start(self, work: Callable[[], Offers], now: float) -> None:
        """Have the worker look."""
        self._pending, self._started_at, self._offers_hold = self._worker(work), now, True

    def collect(self, now: float) -> bool:
        """Take in a look that is done, and say whether there is a new estimate."""
        if not (self._pending and self._pending.done()):
            return False
        finished, self._pending = self._pending, None
        if error := finished.exception():
            self.fault, self._due_at = spoken(error), now + ESTIMATE_PERIOD
            return False
        estimate, offers = finished.result()
        self.take(estimate, now)
        self.offers = offers if self._offers_hold else ()
        return True

    def take(self, estimate: WorldEstimate, now: float) -> None:
        """Take in an estimate. It is newer than any that is still pending."""
        self.estimate, self.fault, self._pending = estimate, "", None
        self._due_at = now + max(ESTIMATE_PERIOD, estimate.rewards.size / PAIRS_PER_SECOND)

    def drop_offers(self) -> None:
        """The pairs under way or the parameters have changed, so what was on offer may not be."""
        self.offers, self._offers_hold = (), False
