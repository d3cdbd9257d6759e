"""The true chance of no damage; and, a click away, the parameters behind the allocator's choice."""

from collections.abc import Callable

from nicegui import ui

from irmrta_ros.console.curve import curve_svg
from irmrta_ros.console.panels.parts import box, card
from irmrta_ros.console.state import PageState
from irmrta_ros.core import Assessment
from irmrta_ros.core.wording import figure
from irmrta_ros.domain.events import shown_chance
from irmrta_ros.domain.records import Phase, Revision

FIGURES: list[tuple[str, Callable[[Assessment, Revision], str], str]] = [
    ("Reward", lambda totals, _: figure(totals.reward), "What the round earns, less its costs."),
    (
        "Perceived chance",
        lambda totals, _: f"{totals.perceived_intact:.1%}",
        "The true chance as the allocator feels it, by the curve.",
    ),
    (
        "Least accepted (δ)",
        lambda _, risk: f"{risk.delta:.1%}",
        "It adds no pair that takes the perceived chance below this.",
    ),
    ("Caution (β)", lambda _, risk: f"{risk.beta:.3f}", "Above 1, every risk feels larger."),
    ("Curvature (α)", lambda _, risk: f"{risk.alpha:.3f}", "Below 1, small risks feel larger."),
]


class Risk:
    def __init__(self, page: PageState) -> None:
        self._page, self._cells = page, []
        with card("risk", "Risk"):
            with box("headline"):
                self._chance, self._meaning = ui.label(), ui.label()
            self._limits = ui.label().classes("hint")
            with box("", "details"):
                with box("", "summary"):
                    ui.label("How it weighs risk: α, β and δ")
                with box("figures") as self._figures:
                    for text in ("", "Now", "After"):
                        ui.label(text).classes("head")
                    for name, _, meaning in FIGURES:
                        with box(""):
                            ui.label(name)
                            ui.label(meaning).classes("hint small")
                        self._cells.append((ui.label(), ui.label()))
                self._curve = ui.html("", sanitize=False)

    def show(self) -> None:
        situation, preview = self._page.situation, self._page.session.preview
        plan, status = situation.plan, situation.status
        if not plan.parameters.revision:
            return
        proposed = plan.state == Phase.PROPOSED
        chance = shown_chance(plan, status)
        self._chance.text = f"{chance:.0%}"
        self._chance.classes(replace=f"chance {'refused' * (chance < status.warn_below)}")
        which = "if this proposal goes" if proposed else "among all that are out"
        self._meaning.text = f"true chance that no robot is damaged, {which}"
        limits = f"The round uses {plan.assessment.budget_used:.0%} of the risk budget."
        if status.min_intact:
            limits += f" No robot is sent if the chance would be below {status.min_intact:.0%}."
        self._limits.text = limits
        after = preview.learning if preview and preview.allows(once=False) else None
        self._figures.classes(replace=f"figures {'compared' * bool(after)}")
        for (_, text_of, _), (now, then) in zip(FIGURES, self._cells, strict=True):
            now.text = text_of(plan.assessment, plan.parameters)
            then.text = text_of(after.after, after.parameters) if after else ""
        learned = after.parameters.values if after else None
        self._curve.content = curve_svg(plan.parameters.values, learned)
