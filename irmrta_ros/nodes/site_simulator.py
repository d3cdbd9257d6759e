"""The simulator of a site: routes in; worlds, progress and new tasks out."""

import uuid
from pathlib import Path
from typing import Any

from irmrta_ros.domain.world import Outcome
from irmrta_ros.files.samples import sample
from irmrta_ros.files.site_file import read_site
from irmrta_ros.maps.grid import Grid
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import SERVICE_QOS, SERVICES
from irmrta_ros.nodes.layers import listen_to_layers
from irmrta_ros.nodes.simulator import Stepping
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.system.settings import SITE_SIMULATOR

PLANT = "sites/plant.yaml"


class SiteSimulator(Stepping):
    """A shell around `SiteSimulation`."""

    def __init__(self) -> None:
        super().__init__("site_simulator", SITE_SIMULATOR)
        path = self.settings["site_file"]
        site = read_site(Path(path).expanduser() if path else sample(PLANT))
        self._simulation = SiteSimulation(site, self.settings["seed"])
        self.on_orders(self._simulation.fleet_orders.follow)
        self.on_site_orders(self._simulation.fleet_orders)
        listen_to_layers(self, site.description, self._on_layer)
        self._adder: Any = self.create_client(
            SERVICES["add_tasks"], "add_tasks", qos_profile=SERVICE_QOS
        )
        self._calls: list[Any] = []
        self.run(self._simulation)

    def publish(self, outcomes: list[Outcome], stamp: Any) -> None:
        self.tell(self._simulation.world(), outcomes, stamp, self._simulation.progress())
        if self._adder.service_is_ready() and (tasks := self._simulation.new_tasks()):
            for call in self._calls:  # a reply that has not come by now is of no interest
                self._adder.remove_pending_request(call)
            kind = SERVICES["add_tasks"].Request
            requests = (
                to_message(kind, tasks=[task], request_id=uuid.uuid4().hex) for task in tasks
            )
            self._calls = [self._adder.call_async(request) for request in requests]

    def _on_layer(self, name: str, grid: Grid) -> None:
        self._simulation.site = self._simulation.site.with_layer(name, grid)
