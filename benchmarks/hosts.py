"""Three nodes on three hosts: network namespaces joined only to each other. Needs root."""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from report import Report, main, timed
from support.rig import Rig, eventually, temporary_rig

HOSTS = "operator", "allocator", "supervisor", "simulator"  # the operator's holds the switch
ADDRESSES = {host: f"10.77.0.{number}" for number, host in enumerate(HOSTS, start=1)}
LOSS = """flush ruleset
table inet lossy { chain inbound { type filter hook input priority 0;
    iifname "wire" numgen random mod 100 < PERCENT drop; }; }"""
PATIENCE = 180.0
SHORT_OUTAGE, LONG_OUTAGE = 0, 25  # seconds; Fast DDS gives a peer up after 20


def possible() -> bool:
    """Whether this process can make the network."""
    tools = all(map(shutil.which, ("ip", "nft", "unshare")))
    return (
        tools and not subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode
    )


def space(host: str) -> str:
    return f"irmrta-{os.getpid()}-{host}"


def ip(host: str, command: str) -> None:
    subprocess.run(["ip", "-n", space(host), *command.split()], check=True)


def on(host: str) -> tuple[str, ...]:
    """What goes before a command. Each host has its own /dev/shm, or DDS would skip the wire."""
    peers = ";".join(address for other, address in ADDRESSES.items() if other != host)
    shell = f'mount -t tmpfs tmpfs /dev/shm && ROS_STATIC_PEERS="{peers}" exec "$@"'
    return "ip", "netns", "exec", space(host), "sh", "-c", shell, "sh"


@contextmanager
def network() -> Iterator[None]:
    with ExitStack() as stack:
        for host in HOSTS:
            subprocess.run(["ip", "netns", "add", space(host)], check=True)
            stack.callback(subprocess.run, ["ip", "netns", "delete", space(host)])
            if host == "operator":
                ip(host, "link add wire type bridge")
            else:
                ip("operator", f"link add {host} type veth peer name wire netns {space(host)}")
                ip("operator", f"link set {host} master wire up")
            for command in (
                f"addr add {ADDRESSES[host]}/24 dev wire",
                "link set wire up",
                "link set lo up",
            ):
                ip(host, command)
        yield


class Operator:
    """Uses the command line from a fourth host."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._turn = rig, 0
        self._proposal = self.until(lambda plan: plan["round"])["assignments"]

    def ask(self, *arguments: str, patience: float = 15.0) -> dict[str, Any]:
        result = self._rig.run(*arguments, "--json", prefix=on("operator"), patience=patience)
        return json.loads(result.stdout or "{}")

    def until(self, test: Callable[[dict[str, Any]], Any]) -> dict[str, Any]:
        return eventually(lambda: (plan := self.ask("status")) and test(plan) and plan, PATIENCE)

    def suggest(self) -> dict[str, Any]:
        """Another allocation than the last, repeated until it is answered."""
        self._turn += 1
        pairs = [f"{p['robot']}:{p['target']}" for p in self._proposal[: 1 + self._turn % 2]]
        options = "--round", "1", "--request-id", str(self._turn)
        return eventually(lambda: self.ask("suggest", *pairs, *options), PATIENCE)

    def sees_in_force(self, reply: dict[str, Any]) -> None:
        assert reply["success"], reply
        wanted = reply["parameters"], reply["assignments"]
        self.until(lambda plan: (plan["parameters"], plan["under_way"]) == wanted)


def hosts(report: Report) -> None:
    """Cut each link, see that it shows, heal it, and time the way back to a followed suggestion."""
    rows = []
    with network(), temporary_rig() as rig:
        for node in HOSTS[1:]:
            rig.start(node, prefix=on(node), review="hold", speed=0)
        operator = Operator(rig)
        operator.sees_in_force(operator.suggest())
        for outage in report.size([SHORT_OUTAGE, LONG_OUTAGE], [SHORT_OUTAGE]):
            for host in HOSTS[1:]:
                ip("operator", f"link set {host} nomaster")
                if host == "allocator":
                    assert "has not confirmed" in operator.suggest()["message"]
                elif host == "supervisor":
                    assert not operator.ask("suggest", patience=2)
                else:
                    operator.until(lambda plan: plan["world_stale"])
                time.sleep(outage)
                ip("operator", f"link set {host} master wire")
                taken, _ = timed(lambda: operator.sees_in_force(operator.suggest()))
                rows.append({"trouble": f"{host} cut for {outage} s more", "seconds": taken / 1e3})
        for percent in report.size([5, 5, 5, 20, 20, 20], [5]):
            rules = LOSS.replace("PERCENT", str(percent)) + "\n"
            for host in HOSTS:
                subprocess.run([*on(host), "nft", "-f", "-"], input=rules, text=True, check=True)
            taken, _ = timed(lambda: operator.sees_in_force(operator.suggest()))
            rows.append({"trouble": f"{percent}% of packets lost", "seconds": taken / 1e3})
    report.table("hosts", rows)


if __name__ == "__main__":
    main(__doc__, hosts)
