"""What a year of hourly tasks costs the allocator's start, the console's list, and a report."""

import tempfile
from contextlib import closing
from pathlib import Path
from statistics import median

from irmrta_ros.files.samples import sample
from irmrta_ros.reports.page import page
from irmrta_ros.reports.shift import read_shift
from irmrta_ros.sites.task_store import TaskStore
from report import Report, main, timed
from support.rig import Rig
from support.stored_year import HOUR, START, write_history


def start_allocator(rig: Rig) -> int:
    """Returns how many tasks it lists, which is all that a console gets."""
    rig.start("allocator", model="site", site_file=str(sample("sites/plant.yaml")))
    return len(rig.until("tasks").tasks)


def one_start(folder: Path) -> tuple[float, int]:
    with Rig(folder, ["tasks"]) as rig:
        return timed(start_allocator, rig)


def long_history(report: Report) -> None:
    """Starts take turns with those on an empty folder. `read_all_ms` decodes every stored task."""
    hours, rows = report.size(365 * 24, 10), []
    for schedules in report.size([1, 12], [1]):
        with tempfile.TemporaryDirectory() as full, tempfile.TemporaryDirectory() as empty:
            write_history(folder := Path(full), hours, schedules)
            turns = [(one_start(Path(empty)), one_start(folder)) for _ in range(report.size(5, 1))]
            fresh_ms, start_ms = (median(turn[side][0] for turn in turns) for side in (0, 1))
            with closing(TaskStore(folder, read_only=True)) as store:
                read_all_ms = timed(store.closed_tasks)[0]
            end = START + hours * HOUR
            shift_ms = timed(lambda *span: page(read_shift(*span)), folder, end - 8 * HOUR, end)[0]
            year_ms, html = timed(lambda *span: page(read_shift(*span)), folder, START, end)
            rows.append(
                {
                    "tasks": hours * schedules,
                    "stored_mb": sum(path.stat().st_size for path in folder.iterdir()) / 1e6,
                    "empty_start_ms": fresh_ms,
                    "start_ratio": start_ms / fresh_ms,
                    "read_all_ms": read_all_ms,
                    "listed": turns[-1][1][1],
                    "shift_report_ms": shift_ms,
                    "year_report_ms": year_ms,
                    "page_mb": len(html) / 1e6,
                }
            )
    report.table("long_history", rows)


if __name__ == "__main__":
    main(__doc__, long_history)
