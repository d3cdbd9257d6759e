"""`irmrta habits`, of a running system, and `irmrta learn`, from a file."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_live_verb, add_verb, connect, print_json, report
from irmrta_ros.cli.offline import add_risk_options, silence_c_libraries
from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.cli.verbs.rule import command_for
from irmrta_ros.core import RiskParameters
from irmrta_ros.core.wording import count
from irmrta_ros.domain.records import Revision
from irmrta_ros.files.rounds_file import read_rounds
from irmrta_ros.files.text import located
from irmrta_ros.habits import Habit, Learner
from irmrta_ros.storage.codec import plain


def register(verbs: Any) -> None:
    parser = add_live_verb(verbs, "habits", habits)
    parser.add_argument("--forget", metavar="NAME", help="drop a habit; `irmrta undo` restores it")
    parser = add_verb(verbs, "learn", learn)
    parser.add_argument("file", type=Path, metavar="FILE", help="past rounds: YAML or JSON")
    parser.add_argument("--save", type=Path, metavar="FILE", help="for `irmrta allocate --habits`")
    parser.add_argument("--habits", type=Path, metavar="FILE", help="carry on from a saved learner")
    add_risk_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def habits(options: Namespace) -> int:
    """List the habits that have been learned, or forget one."""
    with connect(options, ("habits",)) as client:
        if options.forget is not None:
            return report(options, client.command("forget_habit", name=options.forget))
        known = client.heard("habits")
    if options.json:
        print_json(known)
    elif known.learning:
        print(*_lines(known.habits, known.corrected), sep="\n")
        if known.offers:
            print("Is one of these what you meant by your last edit?")
            rows = [(offer.question, command_for(offer)) for offer in known.offers]
            print(*display.table(rows), sep="\n")
    else:
        print("Habits are not being learned: the supervisor's `learning` is least_change.")
    return SUCCESS


def learn(options: Namespace) -> int:
    """Learn habits from a file of past rounds."""
    silence_c_libraries()
    start = RiskParameters(options.alpha, options.beta, options.delta)
    learner = (
        Learner.load(options.habits)
        if options.habits
        else Learner(start, strategy=options.strategy)
    )
    rounds, corrected = read_rounds(options.file), []
    with progress_bar(len(rounds), "rounds") as done:
        for number, (problem, pairs) in enumerate(rounds, start=1):
            with located(f"{options.file}: round {number}"):
                learner.observe(problem, pairs)
            corrected.append(learner.belief.rounds[-1].corrected)
            done(1)
    if options.save:
        learner.save(options.save)
    if options.json:
        found = {"habits": plain(learner.habits), "corrected": corrected}
        print_json(found | {"parameters": vars(learner.parameters)})
    else:
        print(*_lines(learner.habits, corrected), sep="\n")
        print(f"Parameters: {display.exact(Revision(**vars(learner.parameters)))}")
    return SUCCESS


def _lines(found: Sequence[Habit], corrected: Sequence[bool]) -> list[str]:
    basis = f"{count(len(corrected), 'round')}, with {count(sum(corrected), 'correction')}"
    if not found:
        return [f"No habit is clear from {basis}."]
    return [
        f"From {basis}, the operator:",
        *display.table([(str(h), f"[{h.name}]") for h in found]),
    ]
