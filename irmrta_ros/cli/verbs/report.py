"""`irmrta report`. It reads the stored state, so no system need be running."""

from argparse import Namespace
from datetime import datetime
from pathlib import Path
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_verb, json_text
from irmrta_ros.cli.stored import (
    STANDARD_OUTPUT,
    add_export,
    add_folder_options,
    export,
    stored_folder,
)
from irmrta_ros.files.csv_file import ENCODING
from irmrta_ros.reports import TABLE_NAMES
from irmrta_ros.reports.span import parse_span
from irmrta_ros.sites.task_store import FILE_NAME
from irmrta_ros.storage.codec import plain
from irmrta_ros.storage.database import StorageError

USUAL_PAGE = Path("report.html")


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "report", report)
    add = parser.add_argument
    times = "such as '2026-03-01 06:00', 06:00, or 8h for so long ago"
    add("--from", dest="start", default="", metavar="TIME", help=f"{times}; default: the beginning")
    add("--to", dest="end", default="", metavar="TIME", help="default: now")
    add_export(parser, "html", f"the page, by default to {USUAL_PAGE}")
    add_export(parser, "csv", "one table as CSV")
    add("--table", choices=TABLE_NAMES, default="tasks", help="for --csv (default: %(default)s)")
    add_export(parser, "json", "everything as JSON")
    add_folder_options(parser)


def report(options: Namespace) -> int:
    """Report on a site's tasks, robots, hazards and corrections, for any span of time."""
    from irmrta_ros.reports import page, tables  # Matplotlib and SciPy are slow to import
    from irmrta_ros.reports.shift import read_shift

    span = parse_span(options.start, options.end, datetime.now())
    folder = stored_folder(options, FILE_NAME, "report")
    if not (folder / FILE_NAME).exists():
        raise StorageError(
            f"no site has stored its tasks in {folder}; name its --state-dir. "
            "`irmrta demo` keeps its state only if it is given one too"
        )
    shift = read_shift(folder, *span)
    html = options.html or (None if options.csv or options.json else USUAL_PAGE)
    if html:
        export(html, page.page(shift), folder)
    if options.csv:
        export(options.csv, tables.TABLES[options.table](shift).as_csv(), folder, ENCODING)
    if options.json:
        export(options.json, json_text({"totals": shift.totals} | plain(shift)) + "\n", folder)
    written = [path for path in (html, options.csv, options.json) if path]
    if STANDARD_OUTPUT not in written:
        print(page.span_text(shift), *display.table([*page.headlines(shift).items()]), sep="\n")
        print(f"Wrote {' and '.join(map(str, written))}.")
    return SUCCESS
