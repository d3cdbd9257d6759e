"""Tables as common tools write them, and what the command line makes of doubtful ones."""

import json
import logging

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from irmrta_ros.core import InputError
from irmrta_ros.files.problem_tables import read_problem_tables
from support.commands import irmrta


def as_r(frame, path, sep=" ", corner=()):
    """write.table; or, with a comma and an empty corner, write.csv."""
    lines = [[f'"{name}"' for name in (*corner, *frame.columns)]]
    lines += [[f'"{name}"', *map(repr, row.tolist())] for name, row in frame.iterrows()]
    path.write_text("".join(sep.join(line).replace("nan", "NA") + "\n" for line in lines))


def as_pairs(frame, path):
    pairs = frame.rename_axis("robot").reset_index().melt("robot", var_name="target")
    pairs.to_csv(path)


# Each with its suffix, and whether it keeps the names of robots and of targets.
WRITERS = {
    "pandas": (".csv", True, True, lambda f, p: f.to_csv(p)),
    "no index": (".csv", False, True, lambda f, p: f.to_csv(p, index=False)),
    "bare": (".csv", False, False, lambda f, p: f.to_csv(p, index=False, header=False)),
    "no header": (".csv", True, False, lambda f, p: f.to_csv(p, header=False)),
    "reset": (".csv", True, True, lambda f, p: f.reset_index().to_csv(p)),
    "european": (".csv", True, True, lambda f, p: f.to_csv(p, sep=";", decimal=",")),
    "printed": (".txt", True, True, lambda f, p: p.write_text(f.to_string())),
    "excel": (".xlsx", True, True, lambda f, p: f.to_excel(p)),
    "pairs": (".csv", True, True, as_pairs),
    "savetxt": (".txt", False, False, lambda f, p: np.savetxt(p, f)),
    "comment": (".txt", False, True, lambda f, p: np.savetxt(p, f, header=" ".join(f.columns))),
    "commas": (
        ".csv",
        False,
        True,
        lambda f, p: np.savetxt(p, f, "%.17g", ",", header=",".join(f.columns)),
    ),
    "npy": (".npy", False, False, lambda f, p: np.save(p, f.to_numpy())),
    "sparse": (
        ".npz",
        False,
        False,
        lambda f, p: sparse.save_npz(p, sparse.csr_matrix(f.fillna(0))),
    ),
    "write.table": (".txt", True, True, as_r),
    "write.csv": (".csv", True, True, lambda f, p: as_r(f, p, ",", [""])),
}


def random_frames(rng):
    shape = rng.integers(2, 6, 2)
    robots, targets = (
        list(rng.permutation(list(names)))[:n]
        for names, n in zip(("uvwxyz", "abcdef"), shape, strict=True)
    )
    rewards, survival = (
        rng.uniform(1, 3000, shape).round(rng.integers(5)),
        rng.uniform(0.5, 1, shape).round(3),
    )
    rewards[tuple(rng.integers(shape))] = np.nan
    return [pd.DataFrame(values, robots, targets) for values in (rewards, survival)]


def round_trip(folder, frames, writers):
    paths = [folder / f"{number}{WRITERS[name][0]}" for number, name in enumerate(writers)]
    for frame, path, name in zip(frames, paths, writers, strict=True):
        WRITERS[name][3](frame, path)
    problem = read_problem_tables(*paths)
    assert np.array_equal(problem.rewards, frames[0].fillna(-np.inf)), writers
    assert np.array_equal(problem.survival, frames[1]), writers
    return problem


@pytest.mark.parametrize("writer", WRITERS)
def test_a_round_trip_with_the_same_writer_or_any_other(tmp_path, writer):
    rng = np.random.default_rng(0)
    for other in [writer] * 10 + list(WRITERS):
        frames, names = random_frames(rng), WRITERS[writer][1:3] + WRITERS[other][1:3]
        if "pairs" in (writer, other) and not all(names):
            with pytest.raises(InputError, match="lists pairs in no set order"):
                round_trip(tmp_path, frames, (writer, other))
            continue
        problem = round_trip(tmp_path, frames, (writer, other))
        robots, targets = any(names[::2]), any(names[1::2])
        assert problem.robots[0] == (frames[0].index[0] if robots else "r1")
        assert problem.targets[0] == (frames[0].columns[0] if targets else "t1")


@pytest.mark.parametrize("writer", ["pandas", "no index", "excel", "printed", "write.table"])
def test_a_round_trip_with_numbers_for_names(tmp_path, writer):
    rng = np.random.default_rng(1)
    for _ in range(20):
        round_trip(tmp_path, [pd.DataFrame(f.to_numpy()) for f in random_frames(rng)], [writer] * 2)


NAMED = "robot,dock,gate/ant,0.95,0.95/bee,0.95,0.95"


@pytest.fixture
def run(tmp_path, caplog):
    """The pairs, or the error. Rows are separated by slashes."""

    def allocate(rewards, survival, *options):
        for name, text in (("r.csv", rewards), ("s.csv", survival)):
            (tmp_path / name).write_text(text.replace("/", "\n"))
        files = "--rewards", tmp_path / "r.csv", "--survival", tmp_path / "s.csv"
        with caplog.at_level(logging.INFO):
            result = irmrta("allocate", *files, "--json", *options)
        if result.code:
            return result.err
        return " ".join(":".join(pair.values()) for pair in json.loads(result.out)["assignments"])

    return allocate


@pytest.mark.parametrize(
    ("rewards", "survival", "expected"),
    [
        ("0,1/90,40/80,70", "0,1/0.95,0.9/0.9,0.92", "r1:0 r2:1"),
        (
            "robot;dock;gate/ant;1.200;950/bee;800;2.500",
            NAMED.replace(",", ";").replace(".", ","),
            "bee:gate ant:dock",
        ),
        ("# a b c/90 40 55/30 70 20", "# a b c/0.95 0.9 0.9/0.9 0.95 0.9", "r1:a r2:b"),
        ("# the rewards/90 40/30 70", "# the chances/0.95 0.9/0.9 0.95", "r1:t1 r2:t2"),
        ("10,20/,/90,30", "0.9,0.9/,/0.95,0.9", "r3:t1 r1:t2"),
        (",/10,20/90,30", "0.9,0.9/0.9,0.9/0.95,0.9", "r3:t1 r2:t2"),
        ('"V1" "V2"/"1" 90 40/"2" 80 70', '"V1" "V2"/"1" 0.95 0.9/"2" 0.9 0.92', "1:V1 2:V2"),
        (",1,2,3/ant,90,40,55/bee,80,70,20", "0.95,0.9,0.9/0.9,0.92,0.9", "ant:1 bee:2"),
        ("robot,dock,gate/ant,$90,$40/bee,$80,$70", NAMED, "r.csv, cell B2: '$90' is not a number"),
        ("3/1 2 3 4/5 6 7 8/9", "3/1 1 1 1/1 1 1 1/1", "r.csv: row 1 seems to give the size"),
        ("ant,dock,9/bee,dock,8/ant,dock,7", NAMED, "rows 1 and 3 both have ant:dock"),
        ("ant,dock,9/bee,Dock,8", NAMED, "'dock' and 'Dock' differ only in case"),
        ("robot,target,0/bee,gate,9", NAMED, "bee:gate"),
        (",,0/ant,dock,9/ant,gate,5/bee,gate,4", NAMED, "ant:dock bee:gate"),
        ("i,j,value/0,0,9/0,1,5/1,1,4", "i,j,survival/0,0,.95/0,1,.95/1,1,.95", "0:0 1:1"),
        ("site,robot,reward/dock,bee,9/gate,ant,4", NAMED, "bee:dock ant:gate"),
        ("robot,dock,gate/ant,1,2/bee,9,3", "robot,target,survival/ant,dock,.9", "ant:dock"),
        ("2,0,1/2,2,0/0,3,0", "0,1,1/0.9,0.85,1/1,1,1", "r3:t2 r1:t3 r2:t1"),
        ("1,53,58", "1,0.91,0.82", "r1:t1"),
        ("# name: R/# columns: 2/ 90 40/ 30 70", "# name: S/# columns: 2/ .95 .9/ .9 .95", "r1:t1"),
        ("|robot|dock|gate|/|-|:-:|--:|/|ant|9|1|/|bee|1|8|", NAMED, "ant:dock bee:gate"),
        ("robot,dock,gate,Notes/ant,9,1,new/bee,1,8,", NAMED, "ant:dock bee:gate"),
        ("2,3,2/1,1,2/3,1,2", ",,1/1,0.9,0/1,,0.9", "r3:t1"),
        ("robot,dock,gate/ant\u00a0,9,1/bee\u200b,1,8", NAMED, "ant:dock bee:gate"),
        ("1", "1", "r1:t1"),
        ("1.0e+00 3.0e+00", "1.0e+00 5.0e-01", "r1:t1"),
        ("0,2/1,3", "1,0.5/0,0.85", "r2:t2"),
        ("3/2/2", "1/1/0,9", "cell B3: '9' is beyond"),
        ("1,3,/2,25,95", "1,0.6,0.8/2,0.7,0.92", "2:t2"),
        ('"door"/"ant" 90/"bee" 80', '"door"/"ant" 0.9/"bee" 0.9', "ant:door"),
        ("ant,,/bee,43,50", "ant,0,0/bee,.9,.9", "bee:t2"),
        ("# a b/90 10", "# B A/0.5 0.95", "r1:a"),
        (",0,1,2/0,1,2,90/1,1,1,1/2,1,1,1", "0,1,2/.1,.1,.9/.1,.1,.1/.1,.1,.1", "0:2"),
    ],
)
def test_tables_that_are_easily_misread(run, rewards, survival, expected):
    assert expected in run(rewards, survival)


def test_a_doubt_lists_the_layouts_and_the_option_that_settles_it(run, caplog):
    tables = "0/90/80", "0/0.95/0.9"
    assert run(*tables) == "r2:t1"  # as the first release read it
    assert all(words in caplog.text for words in ("3 robots", "2 robots", "--header yes"))
    assert run(*tables, "--header", "yes") == "r1:0"
    assert "read 2 robots (called r1 and on) and 1 target (named in row 1 of" in caplog.text
    assert run(*tables, "--header", "no") == "r2:t1"


def test_a_decimal_sign_that_is_in_doubt(run, caplog):
    assert run("door/90/80,5", "door/0,8/0,9", "--decimal", ",") == "r2:door"
    assert run("a;b/1.200;950", "a;b/0,9;0,9") == "r1:a" and "1.200 marks thousands" in caplog.text
    assert run("a;b/1.200;950", "a;b/90%;90%") == "r1:b" and "1.200 marks decimals" in caplog.text


@pytest.mark.parametrize(
    ("headings", "reward", "survival"),
    [
        ("reward,P(no failure)", 30, 0.75),
        ("value_less_cost,P.no.damage.", 30, 0.75),
        ("profit,undamaged", 30, 0.75),
        ("TravelCost,pfail", 70, 0.25),
        ("distance,risk", 70, 0.25),
    ],
)
def test_what_the_headings_of_a_list_mean(tmp_path, headings, reward, survival):
    (path := tmp_path / "pairs.csv").write_text(f"robot,target,{headings}\nant,dock,30,0.75")
    problem = read_problem_tables(path, path, worth=100)
    assert (problem.rewards.item(), problem.survival.item()) == (reward, survival)


def test_costs_and_chances_of_failure(run, caplog):
    costs, failure = (
        "cost,dock,gate/ant,2,30/bee,25,999999",
        "p(failure),dock,gate/ant,0.02,0.05/bee,1,0.01",
    )
    run(costs, failure)
    assert "see --costs" in caplog.text and "see --failure" in caplog.text
    assert run(costs, NAMED, "--costs") == "ant:dock"
    assert run(costs, NAMED, "--costs", "--strategy", "optimal") == "bee:dock ant:gate"
    assert run("robot,dock,gate/ant,90,40/bee,80,70", failure, "--failure") == "bee:gate ant:dock"


def test_a_list_of_pairs_is_a_whole_problem(tmp_path):
    text = (
        "Target,Robot,Cost,Survival,Distance\ndock,ant,2,0.95,x\ngate,bee,9,0.9,\ndock,bee,1,0.5,"
    )
    (path := tmp_path / "pairs.csv").write_text(text)
    problem = read_problem_tables(path, path)
    assert problem.rewards.tolist() == [[16, -np.inf], [17, 9]] and problem.survival[0, 1] == 0
    assert irmrta("infer", "--costs", path, "ant:dock").code == 0
    path.write_text("robot,target,reward\nant,dock,0.5")
    with pytest.raises(InputError, match="one table"):
        read_problem_tables(path, path)
