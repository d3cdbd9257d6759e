"""A matrix that NumPy or SciPy has saved."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.matrices import matrix_of
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import limits
from irmrta_ros.files.table import Table

ARRAYS = ".npy", ".npz"
LARGEST_PART = 16 * limits.MAX_ROBOTS * limits.MAX_TARGETS  # bytes


@dataclass
class ArrayTable(Table):
    """NaN is a mark, and so is a cell that a sparse matrix lacks."""

    values: Any = field(default=None)

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape

    def numbers(self, decimal: str | None, *, costs: bool = False, **_: Any) -> Floats:
        return np.where(self.values == (np.inf if costs else -np.inf), np.nan, self.values)


def array_table(source: str, path: Path, kind: str) -> ArrayTable:
    """Of an npz file: its sparse matrix, its only array, or the one named `kind`."""
    try:
        loaded = np.load(path, mmap_mode="r", allow_pickle=False)
        if not isinstance(loaded, np.ndarray):
            with loaded as archive:
                loaded = _from_archive(archive, path, kind)
    except InputError:
        raise
    except Exception as error:  # NumPy lets through whatever a damaged file causes
        raise InputError(f"is not a readable array of numbers ({error})") from None
    if len(loaded.shape) == 2:
        limits.check_size(*loaded.shape)
    values = matrix_of(kind, loaded, missing=np.nan)
    return ArrayTable(source, (), (), None, None, lambda *cell: f"cell {list(cell)}", values=values)


def _from_archive(archive: Any, path: Path, kind: str) -> Any:
    if any(part.file_size > LARGEST_PART for part in archive.zip.filelist):
        raise InputError("unpacks to more than a problem can have")
    if "format" in archive.files:
        from scipy.sparse import load_npz

        return load_npz(path)
    names = [name for name in archive.files if len(archive.files) == 1 or kind[:6] in name]
    if len(names) != 1:
        raise InputError(f"needs one array named {kind}, and has {', '.join(archive.files)}")
    return archive[names[0]]
