import io
import re
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook

from irmrta_ros.core import InputError
from irmrta_ros.files.problem_tables import read_problem_tables
from support import reference

REWARDS = "robot,a,b,c\nx,1.5,2000,3\né,4,5,6\n"
SURVIVAL = "robot,a,b,c\nx,0.95,0.5,1\né,0.25,0,0.8\n"
VALUES = [[1.5, 2000, 3], [4, 5, 6]], [[0.95, 0.5, 1], [0.25, 0, 0.8]]


@pytest.fixture
def read(tmp_path):
    def from_texts(rewards=REWARDS, survival=SURVIVAL, saved_as="utf-8", **options):
        for name, text in (("r.csv", rewards), ("s.csv", survival)):
            (tmp_path / name).write_bytes(text.encode(saved_as))
        return read_problem_tables(tmp_path / "r.csv", tmp_path / "s.csv", **options)

    return from_texts


def holds(problem, robots=("x", "é"), targets=("a", "b", "c")):
    values = problem.rewards.tolist(), problem.survival.tolist()
    return (values, problem.robots, problem.targets) == (VALUES, robots, targets)


def test_the_examples_agree():
    tables = (reference.ROOT / f"examples/{kind}.csv" for kind in ("rewards", "survival"))
    problem = read_problem_tables(*tables)
    assert np.array_equal(problem.rewards, reference.appendix().rewards)
    assert np.array_equal(problem.survival, reference.appendix().survival)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert holds(read(saved_as=encoding))


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace(",", "\t").replace("\n", "\r\n"),
        lambda text: text.replace(",", ";").replace(".", ",").replace("2000", "2.000"),
        lambda text: text.replace(",", "   "),
        lambda text: text.replace(",", " , ").replace("2000", '"2,000"'),
        lambda text: "sep=|\n" + text.replace(",", "|"),
        lambda text: (
            "AllocatorState; week 3,,,\nMade by us, today\n\n" + text.replace("\n", "\n,,,\n")
        ),
        lambda text: "," + text.replace("\n", ",,\n,"),
        lambda text: text.replace("robot,", ""),
        lambda text: text.replace(",", ",,"),
        lambda text: re.sub("(?m)^([^,]+),(.*)$", r"\2,\1", text),
        lambda text: text.replace("robot", "").replace("0.95", "95%").replace("0.5", "50 %"),
    ],
)
def test_spellings(read, respell):
    assert holds(read(respell(REWARDS), respell(SURVIVAL)))


def test_rows_and_columns_are_matched_by_name(read):
    assert holds(read(survival="Robot, C ,A,B\nÉ,0.8,0.25,0\nX,1,0.95,0.5\n"))


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("names", [False, True])
def test_names_are_optional(read, header, names):
    def cut(text):
        return "\n".join(
            ",".join(row.split(",")[not names :]) for row in text.split()[not header :]
        )

    robots = ("x", "é") if names else ("r1", "r2")
    targets = ("a", "b", "c") if header else ("t1", "t2", "t3")
    assert holds(read(cut(REWARDS), cut(SURVIVAL)), robots, targets)
    assert holds(read(cut(REWARDS)))


@pytest.mark.parametrize(
    ("corner", "robots", "targets"),
    [("robot", ("007", "1e3"), ("007", "no", "1e3")), ("", ("0", "1"), ("0", "1", "2"))],
)
def test_names_that_look_like_numbers_stay_text(read, corner, robots, targets):
    def rename(text):
        text = text.replace("robot,a,b,c", ",".join((corner, *targets)))
        return text.replace("x", robots[0]).replace("é", robots[1])

    assert holds(read(rename(REWARDS), rename(SURVIVAL)), robots, targets)


@pytest.mark.parametrize("mark", ["", "-inf", "NaN", "-", "—"])
def test_a_forbidden_pair_is_accepted_with_a_notice(read, mark, caplog):
    assert read(REWARDS.replace("1.5", mark)).rewards[0, 0] == -np.inf
    assert "r.csv: 1 pair marked as forbidden, first at cell B2" in caplog.text
    assert read(f"{mark},2\n3,4", "0.5,0.6\n0.7,0.8").rewards.tolist() == [[-np.inf, 2], [3, 4]]


@pytest.mark.parametrize(
    ("rewards", "survival", "message"),
    [
        (REWARDS, SURVIVAL.replace("0.95", "95"), "s.csv, cell B2: 95 .* write 95%"),
        (REWARDS.replace("5,6", "five,6"), SURVIVAL, "r.csv, cell C3: 'five' is not a number"),
        (REWARDS.replace("1.5", "1,5"), SURVIVAL, "r.csv: cell E2"),
        (REWARDS.replace("1.5", "inf"), SURVIVAL, "cell B2"),
        (REWARDS, "robot,x,é\na,1,1\nb,1,1\nc,1,1", "s.csv seems transposed"),
        ("1,2,3\n4,5,6", "1,1\n1,1\n1,1", "transposed"),
        (",r1,r2\nt1,5,6", ",r1,r2\nt1,1,1", "transposed"),
        (REWARDS, SURVIVAL.replace("x", "y"), "unknown robot 'y'"),
        (REWARDS.replace("é", ""), SURVIVAL, "cell A3 has no robot's name"),
        (REWARDS.replace("é", "x"), SURVIVAL, "'x' is repeated"),
        ("1,234;5", "1;1", "cell A1.*--decimal"),
        ("\n,,\n", SURVIVAL, "r.csv: is empty"),
        ("1\n" * 5000, "1", "more than 2000 robots"),
    ],
)
def test_doubts_get_a_message(read, rewards, survival, message):
    with pytest.raises(InputError, match=message):
        read(rewards, survival)


def workbook(path, first=1.5, titles=(" Rewards", "survival chances")):
    book = Workbook()
    for title, values in zip(titles, VALUES, strict=True):
        sheet = book.create_sheet(title)
        for row in (["A title"], [], [None, "a", "b", "c"], [7, *values[0]], ["é", *values[1]]):
            sheet.append(row)
        sheet["A4"].number_format = "000"
    book[titles[0]]["B4"] = first
    book.save(path)
    return path, path


def test_a_workbook(tmp_path):
    path = tmp_path / "book.xlsx"
    assert holds(read_problem_tables(*workbook(path)), ("007", "é"))
    with pytest.raises(InputError, match="B4 has a formula but no result"):
        read_problem_tables(*workbook(path, first="=1+1"))
    with pytest.raises(InputError, match="valid: Sheet, gain, odds"):
        read_problem_tables(*workbook(path, titles=("gain", "odds")))
    assert read_problem_tables(path, path, rewards_sheet="Gain", survival_sheet="odds").shape == (
        2,
        3,
    )


def test_a_zip_bomb_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(70 << 20))
    (path := tmp_path / "bomb.xlsx").write_bytes(data.getvalue())
    with pytest.raises(InputError, match="unpacks to more than"):
        read_problem_tables(path, path)
