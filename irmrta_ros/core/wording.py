"""Counts, figures and changes of risk parameters in plain words."""

from collections.abc import Sequence

from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.risk import DOMAINS, RiskParameters


def count(number: int, noun: str) -> str:
    """`1 pair`, `2 pairs`."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def figure(value: float) -> str:
    """About five digits, with an exponent only for extremes."""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e10 else f"{value:.5g}"


def duration(seconds: float) -> str:
    """`45 s`, `12 min`, `3.5 h`, `6 days`."""
    if seconds < 120:
        return f"{max(0.0, seconds):.0f} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    hours = seconds / 3600
    return f"{round(hours, 1):g} h" if hours < 100 else f"{round(hours / 24, 1):g} days"


def rate(damages: float) -> str:
    """Damages a second, as `1 per 40 h`."""
    if not damages:
        return "0"
    return f"{damages:.2g} per second" if damages > 0.5 else f"1 per {duration(1 / damages)}"


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few, and how many more there are."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def minutes_and_seconds(seconds: float) -> str:
    """`0:45`, `72:05`; empty for never."""
    return "{}:{:02}".format(*divmod(max(round(seconds), 0), 60)) if seconds < float("inf") else ""


def below_floor(intact: float, floor: float) -> str:
    """Words that follow "this is", with enough digits to tell the two chances apart."""
    digits = next((n for n in range(1, 9) if round(intact, n + 2) < round(floor, n + 2)), 9)
    return (
        f"below the floor: the true chance that all robots stay intact would be "
        f"{intact:.{digits}%}, and min_intact is {floor:.{digits}%}"
    )


def describe_change(before: RiskParameters, after: RiskParameters) -> str:
    """`alpha 1 to 0.81, delta 0.8 to 0.85`, naming only what differs."""
    changes = []
    for name in DOMAINS:
        old, new = getattr(before, name), getattr(after, name)
        if old != new:
            slightly = f"{name} {'up' if new > old else 'down'} a trifle from {old:.4g}"
            visible = f"{old:.4g}" != f"{new:.4g}"
            changes.append(f"{name} {old:.4g} to {new:.4g}" if visible else slightly)
    return ", ".join(changes) or "no change of parameters"


def describe_learning(
    problem: Problem, before: RiskParameters, after: RiskParameters, pins: Pairs = ()
) -> str:
    """What it took to follow a suggestion."""
    change = describe_change(before, after)
    if pins:
        return f"Overridden with {problem.brief_label(pins)} pinned, and {change}."
    return f"Learned: {change}."
