"""The console through a long shift on the plant, with Chromium watching."""

import shutil
import time

from playwright.sync_api import sync_playwright
from tqdm import trange

from irmrta_ros.files.samples import sample
from report import Report, main
from support.rig import temporary_rig


def memory(report: Report) -> None:
    """The console's resident memory, and the page's heap and elements, every ten minutes."""
    rows, nodes = [], ("allocator", "supervisor", "site_simulator")
    with temporary_rig() as rig, sync_playwright() as playwright:
        rig.start(
            *nodes, model="site", site_file=str(sample("sites/plant.yaml")), review=2, speed=5
        )
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(rig.console())
        tools, began = page.context.new_cdp_session(page), time.monotonic()
        for _ in trange(report.size(6, 1), desc="shift"):
            page.wait_for_timeout(report.size(600_000, 1000))
            tools.send("HeapProfiler.collectGarbage")
            rows.append(
                {
                    "minutes": (time.monotonic() - began) / 60,
                    "round": rig.plan().round,
                    "console_mb": rig.memory("console"),
                    "heap_mb": tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6,
                    "elements": page.locator("*").count(),
                }
            )
    report.table("shift_memory", rows)


if __name__ == "__main__":
    main(__doc__, memory)
