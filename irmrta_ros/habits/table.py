"""Pairs as rows of a table, with all that a habit could depend on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irmrta_ros.core import Problem
from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats


@dataclass(frozen=True, eq=False)
class PairTable:
    """Arrays have an entry for each pair. A feature that a pair's round lacked is NaN."""

    log_reward: Floats
    survival: Floats
    features: dict[str, Floats]
    lowest: dict[str, np.ndarray]  # whether no other robot has less of a feature for that target
    robot_names: tuple[str, ...]
    robots: Indices  # into the names
    kind_names: tuple[str, ...]
    kinds: Indices

    @staticmethod
    def of(problem: Problem, cells: Indices) -> "PairTable":
        """The allowed pairs at these flat positions."""
        rows, columns = np.divmod(cells, max(1, problem.shape[1]))
        usable = problem.allowed.copy()
        usable[[robot for robot, _ in problem.pinned]] = False
        features, lowest = {}, {}
        for name, matrix in problem.features.items():
            features[name] = matrix.take(cells)
            least = matrix.min(axis=0, where=usable, initial=np.inf)
            lowest[name] = features[name] <= least[columns]
        kind_names = tuple(dict.fromkeys(problem.kinds)) or ("",)
        kinds = np.array(
            [*map(kind_names.index, problem.kinds or [""] * problem.shape[1])], np.intp
        )
        log_reward, survival = np.log(problem.rewards.take(cells)), problem.survival.take(cells)
        return PairTable(
            log_reward, survival, features, lowest, problem.robots, rows, kind_names, kinds[columns]
        )

    @staticmethod
    def joined(tables: Sequence["PairTable"]) -> "PairTable":
        """Several tables as one. Robots and kinds are matched by name."""
        names = sorted({name for table in tables for name in table.features})
        features, lowest = {}, {}
        for name in names:
            features[name] = np.concatenate([table.feature(name) for table in tables])
            lowest[name] = np.concatenate([table.is_lowest(name) for table in tables])
        return PairTable(
            np.concatenate([table.log_reward for table in tables]),
            np.concatenate([table.survival for table in tables]),
            features,
            lowest,
            *_recoded([(table.robot_names, table.robots) for table in tables]),
            *_recoded([(table.kind_names, table.kinds) for table in tables]),
        )

    def __len__(self) -> int:
        return len(self.survival)

    @cached_property
    def hazard(self) -> Floats:
        """-log survival."""
        return np.abs(np.log(self.survival))

    @cached_property
    def log_hazard(self) -> Floats:
        """The logarithm of each pair's hazard; 0 for a pair with no risk, as in a Problem."""
        return np.log(np.where(self.survival < 1, self.hazard, 1.0))

    def feature(self, name: str) -> Floats:
        """A feature's values."""
        return self.features[name] if name in self.features else np.full(len(self), np.nan)

    def is_lowest(self, name: str) -> np.ndarray:
        """Where a feature is the lowest for the target."""
        return self.lowest[name] if name in self.lowest else np.zeros(len(self), bool)

    def is_robot(self, name: str) -> np.ndarray:
        """Where the robot has this name."""
        return self.robots == (self.robot_names.index(name) if name in self.robot_names else -1)

    def is_kind(self, name: str) -> np.ndarray:
        """Where the target is of this kind."""
        return self.kinds == (self.kind_names.index(name) if name in self.kind_names else -1)


def _recoded(parts: list[tuple[tuple[str, ...], Indices]]) -> tuple[tuple[str, ...], Indices]:
    lists = dict.fromkeys(names for names, _ in parts)
    codes = {name: code for code, name in enumerate(sorted({n for names in lists for n in names}))}
    recode = {names: np.array([codes[name] for name in names], np.intp) for names in lists}
    return tuple(codes), np.concatenate([recode[names][indices] for names, indices in parts])
