"""Lists of tasks as people save them."""

import re
from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook

from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.task_file import read_changes, read_tasks

VALVE = Task("north valve", (22, 9), 100, duration=300)


@pytest.fixture
def table(tmp_path):
    def save(text):
        (path := tmp_path / "t.csv").write_text(text.replace(" / ", "\n"), "utf-8")
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(*rows):
        book = Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path := tmp_path / "t.xlsx")
        return path

    return save


def test_tasks_are_read_alike_from_csv_xlsx_and_yaml(table, workbook, tmp_path):
    (listed := tmp_path / "t.yaml").write_text(
        "- {name: 007, at: [1.5, 2], value: 30, needs: [a, b]}"
    )
    text = table('Name;X;Y;Value;Needs / 007;1,5;2;30;"a, b"')
    book = workbook(["value", "name", "x", "y", "needs"], [30, "007", 1.5, 2, "a;b"])
    for path in (listed, text, book):
        assert read_tasks(path) == (Task("007", (1.5, 2), 30, "", ("a", "b")),)


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,value,duration / north\u00a0valve,22,9,100,5 min",
        "Name,X (mm),y [cm],Value (€),Duration (min) / north valve,22000,900,100,5",
        "name,x_m,y_m,value,duration_h / north valve,22,9,100,300 s",
        "name;x;y;value;Duration in minutes / north valve;22,0;9;100;5",
        "name,x,y,value,duration,kind,needs,deadline / north valve,22,9,100,300,null,-,none",
        "# name,x,y,value,duration / north valve,22,9,100,0:05:00",
        "# name,x,y,value,duration / name,x,y,value,duration / north valve,22,9,100,P0DT0H5M0S",
        "name,x (map),y,value,duration,deadline,urgent / north valve,22,9,100,300,NaT,0.0",
        "Tasks for week 3 / name,x,y,value,duration / north valve,22,9,100,300",
        "```text / | **name** | x | y | value | duration | / |:--|--:|---|---|---| / "
        "| north valve | 22 | 9 | 100 | 300 | / ```",
        "name\tx\ty\tvalue\tduration / north valve\t22 m\t9 m\t$100\t5 min",
    ],
)
def test_ordinary_tables_give_the_clean_result_with_no_notice(table, text, caplog):
    assert read_tasks(table(text)) == (VALVE,) and not caplog.text


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("name,x,y,z,yaw,value,duration / north valve,22,9,0,1.57,100,300", "'z'.*'yaw'"),
        ("ID,Task,X,Y,Reward,Work / 1,north valve,22,9,100,300", "'Task' is read as name"),
        ("name,pos_x,posY,value,Est. duration (min) / north valve,22,9,100,5", "read as duration"),
        ("name,x,y,value,duration / north valve,22,9,100,300 / # w,2,9,1, / #u,2,9,1,", "3.*4"),
    ],
)
def test_what_is_guessed_or_left_out_gets_a_notice(table, text, notice, caplog):
    assert read_tasks(table(text)) == (VALVE,)
    assert re.search(notice, caplog.text)


def test_names_may_begin_with_a_hash(table):
    for names in (["#7", "v"], ["#a1", "#b2"]):
        rows = " / ".join(f"{name},1,2,3" for name in names)
        assert [task.name for task in read_tasks(table(f"name,x,y,value / {rows}"))] == names


def test_a_point_that_may_mark_thousands(table, caplog):
    assert read_tasks(table("name;x;y;value / v;2,5;9;1.500"))[0].value == 1500
    assert read_tasks(table("name;x;y;value / v;2.5;9;1.500"))[0].value == 1.5
    assert read_tasks(table("name;x;y;value / v;2;9;1.500 € / w;2;9;99,50 €"))[0].value == 1500
    assert read_tasks(table("name;x;y;value / v;2;9;$1,200 / w;2;9;$1,200.50"))[0].value == 1200
    assert read_tasks(table("name;x;y;value / v;22.125;9;15"))[0].at == (22.125, 9)
    assert not caplog.text
    assert read_tasks(table("name;x;y;value / v;22;9;1.500"))[0].value == 1.5 and caplog.text
    assert read_tasks(table("name;x (mm);y;value / v;12.500;9;1")) and "12500" in caplog.text


def test_a_spreadsheet_s_own_number_keeps_its_point_beside_a_unit(workbook):
    header = ["name", "x (m)", "y", "value", "duration (min)"]
    assert read_tasks(workbook(header, ["v", 1.5, 2, "7,5", 1.125])) == (
        Task("v", (1.5, 2), 7.5, duration=67.5),
    )


def test_a_duration_that_pandas_saved_as_days(tmp_path):
    def read(title):
        book = Workbook()
        book.active.append(["name", "x", "y", "value", title])
        book.active.append(["v", 1, 2, 3, 5 / 86400])
        book.active["E2"].number_format = "0"
        book.save(tmp_path / "t.xlsx")
        return read_tasks(tmp_path / "t.xlsx")[0].duration

    with pytest.raises(InputError, match=r"may be days.* add \(days\)"):
        read("duration")
    assert read("duration (days)") == pytest.approx(5)


def test_a_kind_is_the_user_s_own_word(table):
    tasks = read_tasks(table("notes,name,x,y,value,kind / #N/A,a,1,2,1_000,NA / ,b,1,2,3,none"))
    assert [(task.kind, task.value) for task in tasks] == [("NA", 1000), ("none", 3)]


def test_a_spreadsheet_s_times(workbook):
    header = ["name", "x (mm)", "y", "value", "duration", "deadline"]
    (task,) = read_tasks(
        workbook(header, ["v", 1500.25, 2, 1.125, time(0, 10), timedelta(hours=2)])
    )
    assert task == Task("v", (1.50025, 2), 1.125, duration=600, deadline=7200)
    (task,) = read_tasks(workbook(header, ["v", 1, 2, 3, timedelta(0), timedelta(hours=30.5)]))
    assert (task.duration, task.deadline) == (0, 109_800)
    for moment in (time(14, 30), datetime(2026, 3, 1, 14, 30)):
        with pytest.raises(InputError, match=r"row 2: deadline: .* from now"):
            read_tasks(workbook(header, ["v", 1, 2, 3, 0, moment]))


@pytest.fixture
def duration_of(tmp_path):
    """Reads a duration that a spreadsheet holds as days, and shows in some format."""

    def read(days, shown):
        book = Workbook()
        book.active.append(["name", "x", "y", "value", "duration"])
        book.active.append(["v", 1, 2, 3, days])
        book.active["E2"].number_format = shown
        book.save(tmp_path / "t.xlsx")
        return read_tasks(tmp_path / "t.xlsx")[0].duration

    return read


@pytest.mark.parametrize("seconds", [0.001, 1.5, 108_000.25, 58.5 * 86400, 61.5 * 86400])
def test_a_spreadsheet_s_duration_keeps_every_digit(duration_of, seconds):
    assert duration_of(seconds / 86400, "[h]:mm:ss") == seconds


@pytest.mark.parametrize("shown", ["h:mm", "mm:ss", 'd "d" h:mm'])
@pytest.mark.parametrize("days", [1.25, -0.25])
def test_a_duration_that_a_spreadsheet_made_a_date_is_named_as_that(duration_of, days, shown):
    with pytest.raises(InputError, match=r"row 2: duration: .* turned into a date"):
        duration_of(days, shown)


@pytest.mark.parametrize("days", [59.5, 60.5])
def test_a_duration_on_the_leap_day_that_1900_lacked_is_never_misread(duration_of, days):
    """Older versions of openpyxl cannot tell these two apart."""
    try:
        assert duration_of(days, "[h]:mm:ss") == days * 86400
    except InputError as error:
        assert "turned into a date" in str(error)


def test_schedules_and_changes(table):
    path = table("name,x,y,value,Every,Not before,urgent / a,1,2,3,1 h,90,TRUE")
    assert read_tasks(path) == (Task("a", (1, 2), 3, every=3600, not_before=90, urgent=True),)
    path = table("name;deadline;urgent;notes / a;5 min;;soon / b;-;no; / c;never;;")
    changes = {"deadline": 300}, {"urgent": False}, {"deadline": 0}
    assert read_changes(path) == tuple({"name": n} | c for n, c in zip("abc", changes, strict=True))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,x,y,value", "no tasks"),
        ("a,1,2,3", "needs a header"),
        ("name,x,y,value / a,1,2,3 / Total,1,2,3", "row 3.*sums"),
        ("name,x,y,value / a,1,,3", "row 2.*'y'"),
        ("name,x,y,value / a,1,2,3,4", "row 2.*more cells"),
        ("name,x,y,priority / a,1,2,3", "the column 'value' is missing"),
        ("name,x,y,value,dedline / a,1,2,3,4", "did you mean 'deadline'"),
        ("name,pos x,map x,y,value / a,1,1,2,3", "could each be x"),
        ("name,x_px,y,value / a,1,2,3", "unknown column 'x_px'"),
        ("name,x,y,value,Not urgent / a,1,2,3,yes", "unknown column 'Not urgent'"),
        ("name,x,y,value,Hours until deadline / a,1,2,3,2", "did you mean 'deadline'"),
        ("name,x,y,value,duration / a,1,2,3,P1M", "not a time"),
        ("name,x,y,value,Value / a,1,2,3,4", "could each be value"),
        ("name,x (px),y,value / a,1,2,3", "'1 px' is not a length"),
        ("name,x,y,value" + " / a,1,2,wrong" * 2001, "2001 tasks are more than the limit"),
    ],
    ids=lambda text: text[:50],
)
def test_a_bad_table_is_refused(table, text, cause):
    with pytest.raises(InputError, match=f"t.csv.*{cause}"):
        read_tasks(table(text))


def test_every_bad_cell_is_named_at_once(table):
    path = table("name,x,y,value,duration / a,left,2,much,1 / b,1,2,3, / c,1,2,3,soon")
    with pytest.raises(InputError) as error:
        read_tasks(path)
    places = [line.split(": ")[1:3] for line in str(error.value).splitlines()]
    assert places == [["row 2", "x"], ["row 2", "value"], ["row 4", "duration"]]
    with pytest.raises(InputError, match=r"row 31: .*\n... and 70 more$"):
        read_tasks(table("name,x,y,value" + " / a,1,2,much" * 100))
