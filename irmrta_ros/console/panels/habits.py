"""What has been learned of the operator, and how often they still correct a round."""

from typing import Any

from irmrta_ros.console.components import HabitList
from irmrta_ros.console.panels.parts import card, commanding
from irmrta_ros.console.state import PageState

BLOCK, BLOCKS = 5, 16  # rounds in a bar, and bars


class HabitsPanel:
    def __init__(self, page: PageState) -> None:
        self._page = page
        with card("habits", "Your habits"):
            self._list = HabitList()
        commanding(self._list, page, "forget_habit")
        self._list.on("learn", self._on_switch)

    def show(self) -> None:
        known, rounds = self._page.situation.habits, self._page.console.logbook.rounds()
        rounds |= dict(zip(known.rounds, known.corrected, strict=True))
        corrected = [rounds[number] for number in sorted(rounds)]
        blocks = [corrected[start : start + BLOCK] for start in range(0, len(corrected), BLOCK)]
        enough = len(corrected) >= BLOCK
        self._list.show(
            {
                "learning": known.learning,
                "habits": [[habit.name, habit.text, habit.evidence] for habit in known.habits],
                "bars": [[sum(block), len(block)] for block in blocks[-BLOCKS:] if enough],
                "block": BLOCK,
            }
        )

    def _on_switch(self, event: Any) -> None:
        learning = "habits" if event.args else "least_change"
        self._page.session.command("supervisor/set_parameters", learning=learning)
