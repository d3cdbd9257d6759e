"""`make benchmarks` runs these; `make test` leaves them out."""

import csv
import shutil
import sys

import pytest

import answers
import bridge
import careless
import closed_loop
import console_memory
import experiments
import hosts
import latency
import learning
import long_history
import look_ahead
import missions
import optimal
import orienteering
import planning_speed
import policies
import reading
import real_trips
import resilience
import site_speed
import speed
import wavering
from report import Report
from support.commands import needs
from support.nav2_fleet import Nav2Fleet


@pytest.mark.parametrize(
    "part",
    [
        speed.peers,
        speed.growth,
        speed.hard,
        latency.latency,
        answers.edits,
        answers.large_overrides,
        optimal.peers,
        optimal.deadlines,
        optimal.inverse,
        reading.reading,
        learning.habits,
        learning.unsteady,
        learning.optimal,
        learning.update,
        learning.least_change,
        wavering.simulated,
        policies.policies,
        closed_loop.closed_loop,
        careless.careless,
        site_speed.site_speed,
        site_speed.detours,
        missions.missions,
        long_history.long_history,
        orienteering.orienteering,
        look_ahead.backlog,
        look_ahead.promises,
        look_ahead.arrivals,
        look_ahead.light_load,
        planning_speed.replanning,
        planning_speed.largest,
        planning_speed.hold,
        resilience.kills,
        resilience.load,
        resilience.soak,
        resilience.scale,
        bridge.arrivals,
        bridge.replacements,
        bridge.outages,
        bridge.processor,
        console_memory.memory,
        hosts.hosts,
        experiments.qualitative,
        experiments.quantitative,
        experiments.replays,
    ],
)
def test_each_benchmark_runs_and_writes_its_table(part, tmp_path):
    needs(part is not hosts.hosts or hosts.possible(), "root, iproute2 and nftables")
    needs(part is not console_memory.memory or shutil.which("chromium"), "Chromium on PATH")
    needs(part is not orienteering.orienteering or sys.version_info >= (3, 11), "Python 3.11")
    part(Report(tmp_path, quick=True))
    assert all(len(path.read_text().splitlines()) > 1 for path in tmp_path.glob("*.csv"))
    assert list(tmp_path.glob("*.csv"))


def test_the_benchmark_for_real_fleets_runs_on_the_stand_in(rig):
    fleet = Nav2Fleet(rig)
    fleet.add("ant", (2, 3), speed=1.0)
    fleet.add("bee", (18, 7), speed=1.0)
    arguments = [str(fleet.write_site()), "--trips", "2", "--namespace", rig.namespace]
    options = real_trips.make_parser().parse_args(arguments)
    real_trips.measure(Report(rig.folder), options, fleet.start_robots())
    with (rig.folder / "real_trips.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert row["first_attempt"] == "2" and float(row["worst_points_under"]) < 3


def test_the_benchmark_on_people_reads_both_kinds_of_file(tmp_path, monkeypatch):
    """These rows are made up: everyone takes the second option, which is better in every way."""
    files = {
        "gambles": ("person,p0,m0,p1,m1,choice", "0.3,2,0.{0},{0},1"),
        "kidney": ("person,l_years,r_years,chosen", "1,{},1"),
    }
    for name, (header, row) in files.items():
        rows = (f"{person},{row.format(4 + n % 3)}" for person in range(2) for n in range(20))
        (tmp_path / f"{name}.csv").write_text("\n".join([header, *rows]))
    monkeypatch.setenv("IRMRTA_PEOPLE", str(tmp_path))
    wavering.people(Report(tmp_path / "out", quick=True))
    _, *found = (tmp_path / "out/people.csv").read_text().splitlines()
    assert found == [f"{name},1,100.0,100.0,0.0" for name in files]
