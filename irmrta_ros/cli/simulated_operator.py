"""The simulated supervisor of `irmrta demo`, as a client of the running system."""

from typing import TYPE_CHECKING

from irmrta_ros.core.wording import count
from irmrta_ros.domain.records import Phase, Suggestion, spell
from irmrta_ros.supervision.simulated import SimulatedSupervisor

if TYPE_CHECKING:
    from irmrta_ros.nodes.client import Client


class SimulatedOperator:
    """Approves or corrects each proposal, once."""

    def __init__(self, client: "Client", seed: int) -> None:
        self._client, self._supervisor = client, SimulatedSupervisor(seed)
        self._last_round = self._reviews = self._corrections = 0

    def review(self) -> None:
        """Answer the proposal, if there is a new one and its problem has arrived."""
        plan, frozen = map(self._client.latest.get, ("allocation", "problem"))
        if not (plan and frozen and plan.state == Phase.PROPOSED):
            return
        if not self._last_round < plan.round == frozen.number:
            return
        self._last_round, self._reviews = plan.round, self._reviews + 1
        correction = self._supervisor.correction(frozen, plan.assignments)
        if correction is None:
            self._client.command(
                "approve_round", round=plan.round, revision=plan.parameters.revision
            )
            return
        self._corrections += 1
        reply = self._client.suggest(Suggestion(correction, plan.round, override=True))
        print(f"  > The simulated supervisor wants {spell(correction)}. {reply.message}")

    def summary(self) -> str:
        """The closing line."""
        hidden = ", ".join(f"{k} {v:.3f}" for k, v in vars(self._supervisor.hidden).items())
        reviews = count(self._reviews, "proposal")
        return f"The simulated supervisor ({hidden}) corrected {self._corrections} of {reviews}."
