"""The texts beside the arena: the round, what is wrong, the edit, and a legend."""

from collections.abc import Iterator
from dataclasses import replace

from irmrta_ros.dispatch.health import warnings
from irmrta_ros.domain.events import shown_chance
from irmrta_ros.domain.world import World
from irmrta_ros.editing import wording
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import EditSession
from irmrta_ros.nodes.rviz.canvas import AMBER, BLUE, GREEN, GREY, RED, VIOLET, WHITE, Canvas

# Lines from the panel's top. The buttons stand above the first.
FIRST_LINE, LEGEND_LINE = 6.5, 36.0
MOST_ALERT_LINES = 8
LINE_KEYS = ("under way", GREEN), ("proposed", AMBER), ("your edit", BLUE)
SITE_KEY = "Hazards: blue is weak, red is strong. Under each robot is its battery."
HINT = "Left-click a target to pause and edit."


def draw_panel(
    canvas: Canvas,
    world: World,
    view: DispatchView,
    session: EditSession,
    on_site: bool,
    silent_supervisor: bool,
) -> None:
    """Each paragraph begins where the last one ends."""
    line = canvas.paragraph("status", FIRST_LINE, _status(world, view, on_site), WHITE, most=6)
    troubles = _troubles(view, silent_supervisor)
    line = canvas.paragraph("status", line, troubles, AMBER, MOST_ALERT_LINES)
    colour = RED if session.question else WHITE if session.notice.success else AMBER
    canvas.paragraph("suggestion", line, _suggestion(session), colour, int(LEGEND_LINE - line))
    _draw_legend(canvas, on_site)


def _status(world: World, view: DispatchView, on_site: bool) -> list[str]:
    plan, risk = view.plan, view.plan.parameters
    done = f"Done {world.captured}"
    if not on_site:
        done = f"Captured {world.captured}, escaped {world.escaped}"
    return [
        f"Round {plan.round}: {wording.round_state(plan)}",
        f"True chance of no damage: {shown_chance(plan, view.status):.0%}",
        f"{done}, damaged {world.damaged}",
        f"alpha {risk.alpha:.3f}, beta {risk.beta:.3f}, delta {risk.delta:.3f}",
    ]


def _troubles(view: DispatchView, silent_supervisor: bool) -> Iterator[str]:
    """What stops all dispatch comes first, in capitals."""
    if view.plan.world_stale:
        yield "THE WORLD IS STALE: this picture is old, and nothing is dispatched"
    if view.plan.held:
        yield "DISPATCH IS HELD"
    if silent_supervisor:
        yield "THE SUPERVISOR IS SILENT: no edit can be made until it is back"
    others = warnings(replace(view.plan, world_stale=False, held=False), view.status)
    yield from (f"! {text}" for text in others)


def _suggestion(session: EditSession) -> Iterator[str]:
    yield session.notice.message
    preview = session.preview
    if session.question:
        yield f"{session.question} Choose Confirm the risk, or Discard."
    elif preview:
        verdict = wording.verdict(preview, session.view.status.warn_below)
        yield "Your edit: true chance of no damage {:.0%} before, {:.0%} after.".format(
            *preview.chances
        )
        yield f"{verdict.headline}. {verdict.reason} {verdict.later}"
        if preview.once.success and not preview.allows(once=False):
            yield "Apply carries it out just this once."
    elif session.changed:
        yield "Checking your edit..."
    elif session.open:
        yield f"{wording.AGREES} Choose Discard to let it run."
    elif session.others_editing:
        yield "Someone else is editing this round."


def _draw_legend(canvas: Canvas, on_site: bool) -> None:
    layout = canvas.layout
    discs = ("robot", BLUE), ("task" if on_site else "target", VIOLET), ("in repair", RED)
    for column, ((disc, fill), (line, stroke)) in enumerate(zip(discs, LINE_KEYS, strict=True)):
        left, first, second = column / 3, LEGEND_LINE + 0.5, LEGEND_LINE + 1.7
        canvas.disc("legend", layout.in_panel(left + 0.03, first), layout.line / 3, fill, 0.1)
        canvas.label("legend", layout.in_panel(left + 0.19, first), disc, GREY)
        ends = layout.in_panel(left, second), layout.in_panel(left + 0.06, second)
        canvas.lines("legend", [ends], stroke, 3.0)
        canvas.label("legend", layout.in_panel(left + 0.19, second), line, GREY)
    canvas.paragraph("legend", LEGEND_LINE + 2.6, [SITE_KEY * on_site, HINT], GREY, most=3)
