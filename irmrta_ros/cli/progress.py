"""A progress bar, on standard error if that is a terminal, for work that turns out to be long."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

DELAY = 0.5  # seconds before it shows


@contextmanager
def progress_bar(total: int | None, unit: str = "routes") -> Iterator[Callable[[float], object]]:
    """Gives a function to tell how many more are done."""
    from tqdm import tqdm  # most verbs do without

    with tqdm(total=total, unit=f" {unit}", delay=DELAY, leave=False, disable=None) as bar:
        yield bar.update
