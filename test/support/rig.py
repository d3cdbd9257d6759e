"""The real nodes as separate processes on this host, for the benchmarks and the tests."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from irmrta_ros.nodes import discovery

os.environ.update(discovery.LOCAL_RANGE)
for name in discovery.TO_UNSET:
    os.environ.pop(name, None)
os.environ["ROS_DOMAIN_ID"] = str(20 + os.getpid() % 80)  # away from any fleet on the default

from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from irmrta_ros.cli.children import Children
from irmrta_ros.domain.records import AllocatorState, Suggestion
from irmrta_ros.nodes.client import Client

PATIENCE = 30.0
IRMRTA = str(Path(sys.executable).with_name("irmrta"))


def eventually(condition: Callable[[], Any], timeout: float = PATIENCE) -> Any:
    """The first true value of a condition that raises no event to wait on."""
    expiry = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > expiry:
            raise TimeoutError(f"{condition} stayed false for {timeout:g} s")
        time.sleep(0.02)
    return value


def reply_or_none(client: Any, request: Any) -> Any:
    """Call a service, and wait a second."""
    with suppress(TimeoutError):  # Kilted raises this; Jazzy returns None
        return client.call(request, timeout_sec=1)


@contextmanager
def temporary_rig(**options: Any) -> Iterator["Rig"]:
    """A rig in a folder that ends with it."""
    with tempfile.TemporaryDirectory() as folder, Rig(Path(folder), **options) as rig:
        yield rig


class Rig:
    """One system in a namespace of its own. `plans` and `outcomes` hold all that was published."""

    def __init__(
        self, folder: Path, topics: Iterable[str] = ("world", "risk_parameters", "/diagnostics")
    ) -> None:
        self.folder, self.namespace = folder, f"/fleet_{uuid.uuid4().hex[:8]}"
        folder.mkdir(exist_ok=True)
        self.plans: list[AllocatorState] = []
        self.plan_heard_at = 0.0  # by time.perf_counter
        self.outcomes: list[Any] = []
        self._parameters: dict[str, dict[str, Any]] = {}
        self._clients: dict[str, Any] = {}
        self._stack = ExitStack()
        self.children = self._stack.enter_context(Children(folder))
        self.client = self.connect(["allocation", "outcomes", *topics], on_record=self._record)

    def __enter__(self) -> "Rig":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def connect(self, topics: Iterable[str] = (), **options: Any) -> Client:
        """Another client."""
        return self._stack.enter_context(
            Client(self.namespace, topics, timeout=PATIENCE, **options)
        )

    def start(self, *nodes: str, prefix: tuple[str, ...] = (), **parameters: Any) -> None:
        """Start nodes, with the parameters that they last had and these."""
        for node in nodes:
            given = self._parameters.setdefault(node, {"state_dir": str(self.folder)})
            given |= parameters
            path = self.folder / f"{node}.yaml"
            path.write_text(json.dumps({"/**": {"ros__parameters": given}}))
            ros = "--ros-args", "-r", f"__ns:={self.namespace}", "--params-file", str(path)
            self.spawn(node, *ros, prefix=prefix)

    def scenario(self, **keys: Any) -> str:
        """The path of a new scenario file."""
        path = self.folder / "scenario.json"
        path.write_text(json.dumps(keys))
        return str(path)

    def spawn(self, *arguments: str, **options: Any) -> None:
        """Start any long-running verb."""
        with (self.folder / f"{arguments[0]}.log").open("a") as log:
            self.children.start(list(arguments), stdout=log, stderr=log, **options)

    def console(self, *arguments: str, **options: Any) -> str:
        """Start the console on a free port, and return its address."""
        self.spawn("console", "--port", "0", "--namespace", self.namespace, *arguments, **options)
        return eventually(lambda: re.search(r"http://[^/]+/", self.log("console")))[0]

    def kill(self, node: str) -> None:
        """SIGKILL."""
        child = self.children.running.pop(node)
        child.kill()
        child.wait()

    def log(self, node: str) -> str:
        """What a node has printed."""
        return (self.folder / f"{node}.log").read_text()

    def memory(self, node: str, field: str = "VmRSS") -> float:
        """A node's resident memory, in MB."""
        status = Path(f"/proc/{self.children.running[node].pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) / 1024

    def run(
        self, *arguments: object, prefix: tuple[str, ...] = (), patience: float = PATIENCE
    ) -> subprocess.CompletedProcess[str]:
        """Run a live verb against this system."""
        options = "--namespace", self.namespace, "--timeout", patience
        command = [*prefix, IRMRTA, *map(str, (*arguments, *options))]
        return subprocess.run(command, capture_output=True, text=True, timeout=90, check=False)

    def call(self, kind: Any, service: str, **fields: Any) -> Any:
        """Call any service, again and again, as a first reply can be lost during discovery."""
        if service not in self._clients:
            self._clients[service] = self.client.node.create_client(kind, service)
        client = self._clients[service]
        assert client.wait_for_service(PATIENCE)
        return eventually(lambda: reply_or_none(client, kind.Request(**fields)))

    def set_parameter(self, node: str, name: str, value: object) -> Any:
        """As `ros2 param set`."""
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0]

    def until(
        self, topic: str, test: Callable[[Any], Any] = bool, timeout: float = PATIENCE
    ) -> Any:
        """The first latest record of a topic that passes `test`."""

        def passing() -> Any:
            record = self.client.latest.get(topic)
            return record if record and test(record) else None

        if record := self.client.wait_until(passing, timeout):
            return record
        logs = "".join(self.log(node)[-2000:] for node in self.children.running)
        raise TimeoutError(f"{topic} stayed at {str(self.client.latest.get(topic))[:2000]}\n{logs}")

    def plan(
        self, test: Callable[[AllocatorState], Any] = lambda plan: plan.parameters.revision
    ) -> AllocatorState:
        """The first plan that passes `test`; by default, the first with parameters."""
        return self.until("allocation", test)

    def known_round(self, number: int = 1) -> AllocatorState:
        """The plan of a round, once the supervisor has heard of it too."""
        plan = self.plan(lambda plan: plan.round == number)
        reply = self.client.suggest(Suggestion(plan.assignments, number, preview=True))
        assert reply.success, reply.message
        return plan

    def says(self, node: str, words: str) -> None:
        """Wait until a node's diagnostics have these words."""
        eventually(lambda: node in self.client.health and words in self.client.health[node].message)

    def _record(self, topic: str, record: Any) -> None:
        if topic == "allocation":
            self.plans.append(record)
            self.plan_heard_at = time.perf_counter()
        elif topic == "outcomes":
            self.outcomes.append(record)
