"""Whatever is in a file, a reader gives a result or an InputError."""

import random
from collections import Counter
from functools import partial

import pytest
from openpyxl import Workbook

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.core import InputError
from irmrta_ros.files.problem_file import read_problem_file
from irmrta_ros.files.problem_tables import read_problem_tables
from irmrta_ros.files.settings import read_settings
from irmrta_ros.fleet.description import FleetDescription
from support.reference import APPENDIX, ROOT

SCRAPS = [*(bytes([byte]) for byte in b",;\t\n\r\"' []{}:-%.&*#?|!\\0\0\xff"), b"1e999", b"nan"]
SCRAPS += [
    b"<<: ",
    b"&a ",
    b"*a",
    b"- ",
    b"---\n",
    b"\\ud800",
    b"9" * 500,
    b"\xff\xfe",
    b"sep=",
    b"",
]
JSON = b'{"robots": ["a"], "rewards": [[1, 2]], "survival": [[1, 0.5]], "pinned": [["a", "t1"]]}'
REWARDS, SURVIVAL = (ROOT / f"examples/{kind}.csv" for kind in ("rewards", "survival"))


def outcomes(read, path, sample, trials):
    rng, seen = random.Random(0), Counter()
    for _ in range(trials):
        data = bytearray(sample)
        for _ in range(rng.choice([1, 1, 2, 8])):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice([0, 1, 1, 5, 60, 999])] = rng.choice(SCRAPS)
        path.write_bytes(data)
        try:
            seen[bool(read(path))] += 1
        except InputError as error:
            seen[False] += 1
            assert path.name in str(error)
    return seen


@pytest.mark.parametrize(
    ("name", "sample", "read"),
    [
        ("p.yaml", APPENDIX.read_bytes(), read_problem_file),
        ("p.json", JSON, read_problem_file),
        ("r.csv", REWARDS.read_bytes(), lambda path: read_problem_tables(path, SURVIVAL)),
        ("s.csv", SURVIVAL.read_bytes(), partial(read_problem_tables, REWARDS)),
        ("n.csv", b"1,0.5\n0,1\n", lambda path: read_problem_tables(path, twin(path))),
        (
            "s.yaml",
            (ROOT / "config/scenarios/crowd.yaml").read_bytes(),
            partial(read_settings, Scenario),
        ),
        (
            "f.yaml",
            (ROOT / "config/fleet.yaml").read_bytes(),
            partial(read_settings, FleetDescription),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_text_files(tmp_path, name, sample, read):
    assert len(outcomes(read, tmp_path / name, sample, 1500)) == 2


def twin(path):
    copy = path.with_name(f"twin-{path.name}")
    copy.write_bytes(path.read_bytes())
    return copy


def test_workbooks(tmp_path):
    book, path = Workbook(), tmp_path / "b.xlsx"
    book.active.append([1, 0.5])
    book.save(path)
    assert outcomes(lambda p: read_problem_tables(p, twin(p)), path, path.read_bytes(), 200)[False]
