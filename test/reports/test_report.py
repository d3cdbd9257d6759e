"""Reports, against what was seen of the mission itself."""

import csv
import io
import json
import math
import re
from collections import Counter
from datetime import datetime
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy import optimize, stats

from irmrta_ros.core import InputError
from irmrta_ros.domain.areas import Area
from irmrta_ros.domain.rules import Rule
from irmrta_ros.domain.tasks import Task
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.reports import plots
from irmrta_ros.reports.evidence import share_out, weigh
from irmrta_ros.reports.shift import read_shift
from irmrta_ros.reports.span import parse_span
from irmrta_ros.sites import queue, task_store, usage
from irmrta_ros.sites.description import Simulated
from support.commands import irmrta
from support.mission import fail_writes
from support.small_sites import SiteMission, robot, site
from support.stored_year import HOUR, START, write_history

HOSTILE = "=<img src=x onerror=alert(1)>$a^{"
BAND = (5, 0), (9, 0), (9, 10), (5, 10)


def test_a_mission_is_reported_as_it_was_seen(tmp_path):
    tasks = Task("patrol", (12, 5), 50, duration=5, deadline=60, every=100), Task("x", (9, 9), 9)
    tasks += (Task("hopeless", (18, 5), 70, deadline=2),)
    heat = Hazard("heat", 0.002, polygon=BAND)
    mission, seen, inside = SiteMission(tmp_path, site(hazards=(heat,), tasks=tasks)), Counter(), 0
    mission.cancel("x")
    for _ in range(1900):
        mission.step()
        seen[mission.loop.latest["progress"].activities[0]] += 0.5
        inside += 0.5 * (5 <= mission.place()[0] < 9)
    mission.add_rule(Rule("first", kinds=("leak",)))
    mission.loop.close()
    shift = read_shift(tmp_path)
    assert shift.totals == {
        **{"done": 10, "failed": 0, "expired": 1, "cancelled": 1, "open": 0, "skipped": 0},
        **{"value": 500, "deadlines_met": 10, "deadlines_missed": 1, "corrections": 1},
        **{"damaged": 0, "expected_damage": pytest.approx(0.002 * inside)},
    }
    assert shift.robots[0].seconds == pytest.approx(dict(seen), abs=0.6)
    last = shift.tasks[-1]
    assert (last.robot, last.opened) == ("ant", 900.5) and last.opened <= last.sent < last.closed
    assert last.took == last.closed - last.opened == pytest.approx(16, abs=1.5)
    early, late = read_shift(tmp_path, end=910), read_shift(tmp_path, start=910)
    assert (early.totals["done"], early.totals["open"], late.totals["done"]) == (9, 1, 1)
    assert early.hazards[0].exposed + late.hazards[0].exposed == pytest.approx(inside)
    assert (len(early.corrections), len(late.corrections)) == (0, 1)


def test_a_hazard_that_is_worse_than_stated_is_found_beside_one_that_is_not(tmp_path):
    robots = [robot(f"r{n}", (1 + n, 5), exposure={"heat": 0.5}) for n in range(12)]
    everywhere = (0, 0), (20, 0), (20, 10), (0, 10)

    def hazards(heat):
        return Hazard("heat", heat, polygon=BAND), Hazard("wear", 0.004, polygon=everywhere)

    keys = {"robots": robots, "simulation": Simulated(repair_time=3)}
    mission = SiteMission(tmp_path, site(hazards=hazards(0.002), **keys))
    mission.simulation.change_site(site(hazards=hazards(0.06), **keys))
    mission.run(600)
    damages = len(mission.told("is damaged"))
    mission.loop.close()
    shift = read_shift(tmp_path)
    heat, wear = shift.hazards
    assert heat.observed + wear.observed == pytest.approx(damages) == shift.totals["damaged"]
    assert heat.lowest < 0.06 < heat.highest < 3 * heat.lowest
    assert (heat.verdict, wear.verdict) == ("riskier than stated", "the stated rate fits")


def test_each_second_counts_at_the_rate_that_was_stated_then(tmp_path):
    mission = SiteMission(tmp_path, site())
    mission.step()
    for rate in (1e-5, 1e-3):
        mission.loop.call("add_area", area=Area("oil", rate, circle=(1, 5, 2)))
        mission.run(10)
        mission.loop.call("lift_area", name="oil")
    mission.loop.close()
    (oil,) = read_shift(tmp_path).hazards
    assert (oil.expected, oil.stated) == pytest.approx((10 * 1.01e-3, 1.01e-3 / 2))


def test_skipped_occurrences_count_once_even_if_their_schedule_is_cancelled(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(Task("a", (4, 5), 9, every=20),)), math.inf)
    for _ in range(2):
        mission.run(65)
        mission.approve()
        mission.run(until=lambda: mission.task("a").coming)
    mission.cancel("a")
    spans = (-math.inf, 75), (75, 100), (100, math.inf)
    assert [read_shift(tmp_path, *span).totals["skipped"] for span in spans] == [0, 3, 2]
    assert read_shift(tmp_path).totals["cancelled"] == 1


def test_use_is_kept_through_a_failed_write(tmp_path):
    mission = SiteMission(tmp_path, site())
    fail_writes(log := mission.coordinator.damage._log)
    mission.run(1000)
    fail_writes(log, False)
    mission.run(10)
    assert read_shift(tmp_path).robots[0].seconds["idle"] > 1000


@pytest.mark.parametrize("damages", [0, 1, 7])
def test_the_interval_leaves_a_twentieth_of_a_poisson_count_on_either_side(damages):
    found = weigh("heat", 0.01, 500.0, 5.0, damages)
    assert stats.poisson.cdf(damages, 500 * found.highest) == pytest.approx(0.05)
    if damages:
        assert stats.poisson.sf(damages - 1, 500 * found.lowest) == pytest.approx(0.05)
    assert found.suggested == (damages / 500 or found.highest)


def test_overlapping_hazards_get_the_most_likely_rates():
    random, exposed = np.random.default_rng(0), {"a": 900.0, "b": 300.0, "c": 500.0}
    met = random.random((60, 3)) * (random.random((60, 3)) < 0.6)
    met, seconds = met[met.any(axis=1)], np.array([*exposed.values()])
    best = optimize.minimize(
        lambda logs: seconds @ np.exp(logs) - np.log(met @ np.exp(logs)).sum(), np.full(3, -3.0)
    )
    shares = share_out(exposed, [dict(zip(exposed, row, strict=True)) for row in met] + [{}])
    assert [*shares.values()] == pytest.approx(seconds * np.exp(best.x), abs=0.01)


def test_names_stay_text_and_the_page_loads_nothing(tmp_path):
    heat = Hazard(HOSTILE, 0.001, polygon=BAND)
    task = Task(HOSTILE, (12, 5), 50, HOSTILE)
    mission = SiteMission(tmp_path, site(robots=[robot(HOSTILE)], hazards=(heat,), tasks=(task,)))
    mission.run(30)
    mission.add_rule(Rule("first", tasks=(HOSTILE,)))
    page, tags = irmrta("report", "--state-dir", tmp_path, "--html").out, []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    sources = [attributes["src"][:5] for _, attributes in tags if "src" in attributes]
    assert sources == ["data:"] * 3 and not re.search("<script|href=|url\\(", page)
    for table in ("tasks", "robots", "hazards"):
        text = irmrta("report", "--state-dir", tmp_path, "--csv", "--table", table).out
        assert next(csv.DictReader(io.StringIO(text)))["name"] == f"'{HOSTILE}"
    result = json.loads(irmrta("report", "--state-dir", tmp_path, "--json").out)
    assert result["tasks"][0]["robot"] == HOSTILE and result["totals"]["done"] == 1


def test_a_start_and_a_short_report_read_no_more_for_a_long_history(tmp_path, monkeypatch):
    write_history(tmp_path, hours=1200, schedules=1)
    decoded, decode = [], task_store.from_json
    monkeypatch.setattr(task_store, "from_json", lambda *row: decoded.append(1) or decode(*row))
    assert queue.TaskQueue(tmp_path, 3).totals["done"] == 1200 and len(decoded) == queue.LISTED
    assert len(read_shift(tmp_path, START + 100 * HOUR, START + 108 * HOUR).tasks) == 8
    assert len(decoded) == queue.LISTED + 8
    page = irmrta("report", "--state-dir", tmp_path, "--html").out
    assert "the last 1000 of 1200" in page and page.count("<tr>") < 1020


def test_a_report_never_writes_over_the_state_and_says_where_it_looked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "--state-dir" in irmrta("report", "--state-dir", tmp_path).err
    SiteMission(tmp_path, site()).loop.close()
    assert irmrta("report", "--state-dir", ".", "--csv", "tasks.sqlite3").code == 2
    assert "Wrote report.html" in irmrta("report", "--state-dir", ".").out


def test_every_activity_has_a_colour():
    assert tuple(plots.ACTIVITIES) == usage.ACTIVITIES


@pytest.mark.parametrize(
    ("start", "end", "span"),
    [
        ("8h", "", ("03-10 01:30", None)),
        ("2 days ago", "1 day ago", ("03-08 09:30", "03-09 09:30")),
        ("22:00", "6:00", ("03-09 22:00", "03-10 06:00")),
        ("06:00", "14:00", ("03-09 06:00", "03-09 14:00")),
        ("2026-03-01", "2026-03-01", ("03-01 00:00", "03-02 00:00")),
        ("2026-03-01 06:00", "", ("03-01 06:00", None)),
    ],
)
def test_spans(start, end, span):
    wanted = [datetime.fromisoformat(f"2026-{x}").timestamp() if x else math.inf for x in span]
    assert [*parse_span(start, end, datetime(2026, 3, 10, 9, 30))] == wanted


@pytest.mark.parametrize(
    "start", ["soon", "0600", "25:00", "2026-13-01", "2027-01-01", "9999999 years"]
)
def test_a_bad_span_is_refused(start):
    with pytest.raises(InputError):
        parse_span(start, "", datetime(2026, 3, 10))
