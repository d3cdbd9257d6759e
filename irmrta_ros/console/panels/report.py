"""The form that downloads a report."""

import asyncio
import socket
import sys
from datetime import datetime
from pathlib import Path
from subprocess import DEVNULL, PIPE

from nicegui import context

from irmrta_ros.console.panels.form import Ask, Entries, Form
from irmrta_ros.console.state import PageState
from irmrta_ros.core import IrmrtaError
from irmrta_ros.files.csv_file import ENCODING
from irmrta_ros.reports import TABLE_NAMES
from irmrta_ros.reports.span import parse_span

FORMS = {"page": "A page with plots"} | {table: f"CSV of the {table}" for table in TABLE_NAMES}
ASKS = {
    "start": Ask("From", "8 h ago", "or 06:00, or 2026-03-01 06:00; empty is the beginning"),
    "end": Ask("To", "", "empty is now"),
    "form": Ask("As", "page", choices=FORMS, wide=True),
}


class ReportForm:
    """`irmrta report` makes it in a process of its own, so that the page stays live meanwhile."""

    def __init__(self, page: PageState) -> None:
        self._page, self._form = page, Form()

    def open(self) -> None:
        """Ask for the span."""
        self._form.open("Report", ASKS, {"Download": self._download})

    async def _download(self, entries: Entries) -> None:
        parse_span(entries["start"], entries["end"], now := datetime.now())
        host, folder = self._page.situation.status.stored_in or ("", "")
        if not folder:
            raise IrmrtaError("the allocator has not been heard")
        if host != socket.gethostname() or not Path(folder).is_dir():
            raise IrmrtaError(f"the state is in {folder} on {host}; run `irmrta report` there")
        form, browser = entries["form"], context.client
        options = ["--html"] if form == "page" else ["--csv", "--table", form]
        options += f"--state-dir={folder}", f"--from={entries['start']}", f"--to={entries['end']}"
        text = await _run_report(options, folder)
        if not browser.has_socket_connection:
            return
        if form == "page":
            browser.download(text.encode(), f"report-{now:%Y-%m-%d-%H%M}.html")
        else:
            browser.download(text.encode(ENCODING), f"{form}-{now:%Y-%m-%d-%H%M}.csv")


async def _run_report(options: list[str], folder: str) -> str:
    command = sys.executable, "-X", "utf8", "-m", "irmrta_ros.cli", "report", *options
    process = await asyncio.create_subprocess_exec(
        *command, cwd=folder, stdin=DEVNULL, stdout=PIPE, stderr=PIPE
    )
    output, errors = await process.communicate()
    if process.returncode:
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise IrmrtaError(last_line.removeprefix("irmrta: ") or "the report has failed")
    return output.decode()
