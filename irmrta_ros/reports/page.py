"""A shift's report as one HTML page. It has no script, and loads nothing."""

from base64 import b64encode
from html import escape

from irmrta_ros.core.wording import count, figure
from irmrta_ros.reports import plots, tables
from irmrta_ros.reports.evidence import CONFIDENCE
from irmrta_ros.reports.shift import Shift
from irmrta_ros.reports.tables import TEXT, TIME, Table

MOST_ROWS = 1000  # of one table; a year's would be slow to open
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
:root { color-scheme: light dark; --soft: #566176; --line: #d8dee8; --card: #f1f4f8; }
@media (prefers-color-scheme: dark) { :root { --soft: #9ba7bc; --line: #2e394e; --card: #182030; } }
body { max-width: 1320px; margin: auto; padding: 16px; font: 14px/1.4 system-ui, sans-serif; }
h1 { margin-bottom: 0; } h2 { margin-top: 32px; } p, dt, th { color: var(--soft); }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 10px; }
dl div { padding: 10px 12px; border-radius: 10px; background: var(--card); }
dd { margin: 0; font-size: 22px; } img { width: 100%; min-width: 700px; }
.scrolls { overflow: auto; max-height: 600px; margin: 8px 0; }
table { width: 100%; border-spacing: 0; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 8px; border-bottom: 1px solid var(--line); text-align: left; }
th { position: sticky; top: 0; background: Canvas; font-weight: 500; }
td:not(:last-child) { white-space: nowrap; } td:last-child:not(.number) { min-width: 150px; }
.number { text-align: right; }
@media print { .scrolls { max-height: none; } }
"""
ABOUT_HAZARDS = (
    "A rate is the damages for the time that a robot spends inside. The suggested one fits this "
    f"span best, and the true one is between the lowest and the highest with {CONFIDENCE:.0%} "
    "confidence. A damage where hazards overlap is shared out among them, and their intervals "
    "are then somewhat too narrow."
)


def span_text(shift: Shift) -> str:
    """From when to when."""
    if shift.start is None or shift.end is None:
        return "No times are stored for this span"
    return f"From {TIME.worded(shift.start)} to {TIME.worded(shift.end)}"


def headlines(shift: Shift) -> dict[str, str]:
    """The main figures, in words."""
    totals = shift.totals
    dated = totals["deadlines_met"] + totals["deadlines_missed"]
    return {
        "Tasks done": figure(totals["done"]),
        "Value earned": figure(totals["value"]),
        "Failed or expired": figure(totals["failed"] + totals["expired"]),
        "Deadlines met": f"{totals['deadlines_met']} of {dated}",
        "Damages": figure(totals["damaged"]),
        "Damages expected": f"{totals['expected_damage']:.1f}",
        "Corrections": figure(totals["corrections"]),
    }


def page(shift: Shift) -> str:
    """Every text in it is escaped."""
    cards = (
        f"<div><dt>{name}</dt><dd>{text}</dd></div>" for name, text in headlines(shift).items()
    )
    others = ", ".join(f"{shift.totals[name]} {name}" for name in ("open", "cancelled", "skipped"))
    elsewhere = f" {count(shift.damaged_elsewhere, 'damage')} happened outside every hazard."
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>irmrta report</title>',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}"><style>{STYLE}</style>',
        f"<main><h1>Shift report</h1><p>{span_text(shift)}, in local time. Lengths of time are on "
        "the fleet's clock, which runs at its own speed in a simulation.</p>",
        f"<dl>{''.join(cards)}</dl>",
        "<h2>Robots</h2><p>A robot is in use while it drives to a task, or works at one.</p>",
        _image(plots.svg(plots.use, shift), "Each robot's time, by activity"),
        _table(tables.robots(shift), "Robots"),
        f"<h2>Hazards</h2><p>{ABOUT_HAZARDS}{elsewhere * bool(shift.damaged_elsewhere)}</p>",
        _image(plots.svg(plots.damage, shift), "Expected and observed damages, by hazard"),
        _table(tables.hazards(shift), "Hazards"),
        f"<h2>Tasks</h2><p>Beside the figures above: {others}. A task that recurs skips an "
        "occurrence if the one before is still open, or the allocator is not running.</p>",
        _image(plots.svg(plots.results, shift), "Tasks that have closed, over time"),
        _table(tables.tasks(shift), "Tasks"),
        "<h2>Corrections</h2>",
        _table(tables.corrections(shift), "Corrections"),
        "</main></html>\n",
    ]
    return "\n".join(parts)


def _image(svg: bytes, meaning: str) -> str:
    source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
    return _scrolling(f'<img alt="{meaning}" src="{source}">', meaning) if svg else ""


def _table(table: Table, title: str) -> str:
    if not table.rows:
        return "<p>None in this span.</p>"
    styles = ["" if kind in (TEXT, TIME) else ' class="number"' for kind in table.columns.values()]

    def row(tag: str, cells: list[str]) -> str:
        each = zip(styles, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in each)

    latest = table._replace(rows=table.rows[-MOST_ROWS:]).worded()
    lines = [row("th", [*map(str.capitalize, table.columns)]), *(row("td", x) for x in latest)]
    note = f"<p>These are the last {MOST_ROWS} of {len(table.rows)}. The CSV file has them all.</p>"
    shown = _scrolling("<table>{}</table>".format("\n".join(lines)), title)
    return shown + note * (len(table.rows) > MOST_ROWS)


def _scrolling(content: str, title: str) -> str:
    return f'<div class="scrolls" tabindex="0" role="group" aria-label="{title}">{content}</div>'
