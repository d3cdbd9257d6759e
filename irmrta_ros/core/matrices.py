"""Users' matrices as arrays: labelled frames, masks and sparse matrices too, with no pandas."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from irmrta_ros.core.errors import InputError, unknown
from irmrta_ros.core.risk import Floats


class Labels(NamedTuple):
    """Of rows and of columns; None for those that are only numbered."""

    robots: Sequence[str] | None = None
    targets: Sequence[str] | None = None


NO_LABELS = Labels()


def labels_of(*tables: Any) -> Labels:
    """The names of robots and targets, from the first data frame that has any."""
    found = [_labels(table) for table in tables if hasattr(table, "columns")]
    sides = zip(NO_LABELS, *found, strict=True)
    return Labels(*(next(filter(None, side), None) for side in sides))


def matrix_of(name: str, table: Any, missing: float, labels: Labels = NO_LABELS) -> Floats:
    """A frozen copy, in the order of `labels` if it has its own.

    A cell that is masked, that a sparse matrix lacks, or that a frame has as NaN, gets `missing`.
    """
    try:
        matrix = _filled(table, missing)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular table of numbers: {error}") from None
    if matrix.shape == (0,):
        matrix = matrix.reshape(0, 0)
    if matrix.ndim != 2:
        raise InputError(f"{name} must be robots x targets, but its shape is {matrix.shape}")
    if hasattr(table, "columns"):
        for axis, (own, wanted) in enumerate(zip(_labels(table), labels, strict=True)):
            if wanted and own != wanted:
                matrix = matrix.take(_order(name, axis, own, wanted, matrix.shape[axis]), axis)
    matrix.setflags(write=False)
    return matrix


def _filled(table: Any, missing: float) -> Floats:
    if hasattr(table, "tocoo"):
        stored = table.tocoo(copy=True)
        stored.sum_duplicates()
        matrix = np.full(stored.shape, missing)
        if matrix.ndim == 2:
            matrix[stored.row, stored.col] = _filled(stored.data, missing)
        return matrix
    if hasattr(table, "columns") and hasattr(table, "isna"):
        return np.array(table.astype(float).fillna(missing), order="C")
    if isinstance(table, np.ndarray) and table.dtype.kind == "c":
        raise TypeError("they are complex")
    if isinstance(table, list | tuple) and any(map(np.ma.isMaskedArray, table)):
        table = np.ma.stack(table)
    if np.ma.isMaskedArray(table):
        return np.array(np.ma.filled(table.astype(float), missing), order="C")
    return np.array(table, dtype=float, order="C")


def _labels(frame: Any) -> Labels:
    def texts(labels: Any) -> list[str] | None:
        found = [str(label) for label in labels]
        return None if found == [str(number) for number in range(len(found))] else found

    return Labels(texts(getattr(frame, "index", ())), texts(frame.columns))


def _order(
    name: str, axis: int, own: Sequence[str] | None, wanted: Sequence[str], size: int
) -> list[int]:
    """Where a frame has each wanted label. One that is only numbered goes by its numbers."""
    kind, numbers = ("robot", "target")[axis], [str(number) for number in range(size)]
    places = {label: place for place, label in enumerate(own or numbers)}
    if set(places) == set(numbers) != set(wanted):
        wanted = numbers
    if len(places) < size:
        raise InputError(f"{name} has a {kind} label twice")
    for label in set(wanted).symmetric_difference(places):
        known = places if label in wanted else wanted
        raise InputError(f"{name} has other labels: {unknown(kind, label, known)}")
    return [places[label] for label in wanted]
