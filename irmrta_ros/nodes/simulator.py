"""The nodes of the two simulators."""

from pathlib import Path

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.domain.limits import check_size
from irmrta_ros.files.samples import sample
from irmrta_ros.files.settings import read_settings
from irmrta_ros.files.site_file import read_site
from irmrta_ros.nodes.fleet_node import FleetNode
from irmrta_ros.nodes.layers import listen_to_layers
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.system.fleet import SimulatorSide
from irmrta_ros.system.settings import SIMULATOR, SITE_SIMULATOR

PLANT = "sites/plant.yaml"


class Simulator(FleetNode):
    """Disc robots that capture moving targets."""

    def __init__(self) -> None:
        super().__init__("simulator", SIMULATOR)
        path = self.settings["scenario"]
        scenario = read_settings(Scenario, Path(path).expanduser()) if path else Scenario()
        check_size(scenario.robots.count, scenario.targets.per_wave)
        self.host(SimulatorSide(self, self.settings, Simulation(scenario, self.settings["seed"])))


class SiteSimulator(FleetNode):
    """Robots that serve a site."""

    def __init__(self) -> None:
        super().__init__("site_simulator", SITE_SIMULATOR)
        path = self.settings["site_file"]
        site = read_site(Path(path).expanduser() if path else sample(PLANT))
        side = SimulatorSide(self, self.settings, SiteSimulation(site, self.settings["seed"]))
        self.host(side)
        listen_to_layers(self, site.description, side.change_layer)
