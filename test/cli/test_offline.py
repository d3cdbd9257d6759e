import json
import shlex
import subprocess
import sys

import pytest

from irmrta_ros.storage.codec import plain
from support.commands import irmrta
from support.pairs import BOLD, CAUTIOUS, PAPER, SWAPPED, pairs
from support.reference import APPENDIX, ROOT

TABLES = "--rewards", ROOT / "examples/rewards.csv", "--survival", ROOT / "examples/survival.csv"


def test_a_file_and_two_tables_give_the_papers_answers():
    for source in ([APPENDIX], TABLES):
        assert json.loads(irmrta("allocate", *source, "--json").out)["assignments"] == plain(PAPER)
        reply = json.loads(irmrta("infer", *source, "--json", *BOLD).out)
        assert reply["assignments"] == plain(BOLD)
        assert reply["distance"] == pytest.approx(0.378299, abs=1e-6)


@pytest.mark.parametrize(
    ("suggestion", "options"),
    [
        (BOLD, []),
        ((), []),
        (BOLD, ["--centre", "--weights", 5, 1, 1, "--beta-bounds", 0.9, 1.1]),
        (SWAPPED, ["--override"]),
        (pairs("r10:t3"), ["--strategy", "optimal"]),
    ],
)
def test_printed_parameters_give_the_same_allocation(suggestion, options):
    printed = irmrta("infer", APPENDIX, *suggestion, *options).out.rpartition("parameters ")[2]
    again = json.loads(irmrta("allocate", APPENDIX, *shlex.split(printed), "--json").out)
    assert {tuple(pair.values()) for pair in again["assignments"]} == set(suggestion)


def test_several_suggestions():
    both = "infer", APPENDIX, *BOLD, "--also", APPENDIX, *CAUTIOUS
    assert "suggestions 1 and 2 together" in irmrta(*both).out
    assert f"Forgotten: {APPENDIX}" in irmrta(*both, "--forget").out


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["infer", APPENDIX, *SWAPPED], 1, "An override would carry it out"),
        (["infer", APPENDIX, *CAUTIOUS, "--solver", "paper"], 1, "not_replayed"),
        (["infer", APPENDIX, "r1:t9"], 2, "unknown target 't9'"),
        (["infer", APPENDIX, "r1"], 2, "ROBOT:TARGET"),
        (["allocate", APPENDIX, "--delta", "100%"], 2, "delta must be"),
        (["allocate", "missing.yaml"], 2, "missing.yaml: cannot be read"),
        (["allocate", *TABLES[:2]], 2, "both --rewards and --survival"),
        (["allocate", APPENDIX, "--plot", "plot.doc"], 2, ".png"),
    ],
)
def test_exit_codes(arguments, code, words):
    result = irmrta(*arguments)
    assert result.code == code and words in result.out + result.err


@pytest.mark.parametrize("words", [["allocate"], ["infer", "$a^$:t1"], ["infer", "b:t1"]])
def test_plots_show_names_as_text(tmp_path, words):
    problem, picture = tmp_path / "p.yaml", tmp_path / "p.svg"
    problem.write_text("{robots: [$a^$, b], rewards: [[5], [0]], survival: [[0.7], [1]]}")
    irmrta(words[0], problem, *words[1:], "--plot", picture)
    assert "$a^$" in picture.read_text()


def test_the_checkout_works_with_no_ros():
    code = "import sys; sys.modules['rclpy'] = None; import irmrta_ros.cli.__main__"

    def run(*arguments):
        command = [sys.executable, "-c", code, *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=60)

    assert json.loads(run("allocate", APPENDIX, "--strategy", "optimal", "--json").stdout)["proven"]
    status = run("status")
    assert status.returncode == 3 and 'pip install ".[all]"' in status.stderr
