"""A progress bar for work that turns out to be long."""

from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")
DELAY = 0.5  # seconds before it shows


def progress(items: Iterable[Item], unit: str) -> Iterable[Item]:
    """The items, with a bar on standard error if that is a terminal."""
    from tqdm import tqdm  # most verbs do without

    return tqdm(items, unit=f" {unit}", delay=DELAY, leave=False, disable=None)
