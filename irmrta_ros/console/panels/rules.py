"""The stated rules, the dialog that adds one, and the rules that the learner offers."""

from nicegui import ui

from irmrta_ros.console.components import OfferList, RuleList
from irmrta_ros.console.panels.parts import LOOK, box, button, card, commanding, write
from irmrta_ros.console.state import PageState
from irmrta_ros.core import InputError, IrmrtaError
from irmrta_ros.domain.rules import Rule
from irmrta_ros.storage.codec import build, plain

EFFECTS = {"never": "Never", "avoid": "Avoid", "prefer": "Prefer", "first": "Do first"}


class RulesPanel:
    def __init__(self, page: PageState) -> None:
        self._page, form = page, NewRule(page)
        with card("rules", "Your rules"):
            self._list = RuleList()
            with box("buttons"):
                button("Add a rule", form.open)
        commanding(self._list, page, "remove_rule")

    def show(self) -> None:
        listed = self._page.situation.rules
        rows = [
            {
                "name": rule.name,
                "text": rule.text,
                "warning": warning,
                "fixed": n < listed.from_file,
            }
            for n, (rule, warning) in enumerate(zip(listed.rules, listed.warnings, strict=False))
        ]
        self._list.show({"rules": rows})


class Offers:
    """Each can be taken or refused with one click."""

    def __init__(self, page: PageState) -> None:
        self._page, self._list = page, OfferList()
        for service in ("add_rule", "refuse_offer"):
            self._list.on(
                service,
                lambda e, name=service: page.session.command(name, rule=build(Rule, e.args)),
            )

    def show(self) -> None:
        offers = () if self._page.session.open else self._page.situation.habits.offers
        self._list.show({"offers": [[rule.question, plain(rule)] for rule in offers]})


class NewRule:
    """The form says in words what it would add."""

    def __init__(self, page: PageState) -> None:
        self._page = page
        self._dialog = ui.dialog().props('no-backdrop-dismiss no-shake aria-label="Add a rule"')
        with self._dialog, card("dialog", "Add a rule"):
            ui.label("Fill in only what matters. All that you fill in must hold.").classes("hint")
            with box("form"):
                self._effect = ui.select(EFFECTS, label="Effect", value="never")
                self._robots = ui.select([], label="Robots or groups", multiple=True)
                self._tasks, self._kinds = (
                    ui.select([], label=label, multiple=True, new_value_mode="add-unique")
                    for label in ("Tasks", "Kinds of task")
                )
                self._hazard = ui.select([], label="Entering the hazard", clearable=True)
                self._battery = ui.number("Charge under (%)", min=0, max=100)
            self._words = ui.label().props("aria-live=polite")
            with box("buttons"):
                button("Cancel", self._dialog.close)
                self._add = button("Add", self._send, "main")
        self._conditions = self._robots, self._tasks, self._kinds, self._hazard, self._battery
        for field in (self._effect, *self._conditions):
            field.props(LOOK).on_value_change(self._read)

    def open(self) -> None:
        """Start afresh, with the names that are known now."""
        situation = self._page.situation
        problem = situation.round.problem if situation.round else None
        tasks = [state.task for state in situation.tasks.tasks]
        choices = {
            self._robots: situation.rules.robots_and_groups or (problem.robots if problem else ()),
            self._tasks: [task.name for task in tasks] or (problem.targets if problem else ()),
            self._kinds: [task.kind for task in tasks] or (problem.kinds if problem else ()),
            self._hazard: situation.rules.hazards,
        }
        for field, names in choices.items():
            field.set_options(list(filter(None, dict.fromkeys(names))))
            field.value = [] if field.multiple else None
        self._battery.value = None
        self._hazard.visible = self._battery.visible = bool(situation.site)
        self._read()
        self._dialog.open()

    def _read(self) -> Rule | None:
        rule, fault = None, ""
        robots, tasks, kinds, hazard, percent = (field.value for field in self._conditions)
        if not 0 <= (percent or 0) <= 100:
            fault = "The charge is from 0 to 100%."
        elif robots or tasks or kinds or hazard or percent:
            robots, tasks, kinds = (tuple(map(str.strip, x or ())) for x in (robots, tasks, kinds))
            try:
                rule = Rule(
                    self._effect.value, robots, tasks, kinds, hazard or "", (percent or 0) / 100
                )
            except InputError as error:
                fault = f"{error}."
        write(self._words, rule.text if rule else fault, "notice sentence" + " warn" * bool(fault))
        self._add.enabled = bool(rule)
        return rule

    async def _send(self) -> None:
        if not (self._dialog.value and self._add.enabled and (rule := self._read())):
            return
        self._add.enabled = False
        try:
            await self._page.send("add_rule", rule=rule)
            self._dialog.close()
        except IrmrtaError as error:
            write(self._words, str(error), "notice warn")
            self._add.enabled = True
