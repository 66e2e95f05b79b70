"""The coordinates in which designs are compared, and in which outputs are fitted."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats, Range

#: How ranges are spaced: as the study searches them, in logarithms wherever that is possible, or evenly.
Spacing = Literal["searched", "log", "linear"]

#: A choice takes no more columns than this. More labels get random codes, which are about equally far apart.
_MOST_COLUMNS = 24
#: A choice with more labels than this has one length scale for them all.
_FEW_LABELS = 4


class Features:
    """Turns points of the unit cube into columns that are centred on 0 and span about 1."""

    def __init__(self, space: Space, spacing: Spacing = "searched") -> None:
        self._space = space
        # The axes of a mixture bunch up near its corners, so its members' own shares stand in for them.
        members = [name for tied in space.tied for name in tied]
        self._logged = [] if spacing == "linear" else space.tied_logs
        sample = self._shares(np.random.default_rng(0).random((256, space.dimensions))) if members else {}
        self._members = {name: (sample[name].mean(), np.ptp(sample[name]) or 1) for name in members}
        self._ranges = np.flatnonzero(~space.choices & ~np.isin(space.names, members))
        self._respaced = [
            (column, variable)
            for column, axis in enumerate(self._ranges)
            if isinstance(variable := space.variables[axis], Range) and _changes(variable, spacing)
        ]
        #: For each choice's axis, a row of coordinates for each option.
        self.codes: dict[int, Floats] = {}
        axes, groups = self._ranges.tolist(), list(range(len(self._ranges)))
        for axis in np.flatnonzero(space.choices).tolist():
            self.codes[axis], shared = _codes(space, axis, spacing)
            width, first = self.codes[axis].shape[1], max(groups, default=-1) + 1
            axes += [axis] * width
            groups += [first] * width if shared else range(first, first + width)
        groups += range(max(groups, default=-1) + 1, max(groups, default=-1) + 1 + len(members))
        self._axes = np.array(axes, dtype=np.int64)
        #: For each column, the number of its length scale.
        self.groups: NDArray[np.int64] = np.array(groups, dtype=np.int64)
        #: The number of independent columns.
        self.rank = int((~space.choices).sum()) + sum(
            int(np.linalg.matrix_rank(codes - codes.mean(axis=0))) for codes in self.codes.values()
        )

    def __call__(self, points: Floats) -> Floats:
        ranges = points[:, self._ranges]
        for column, variable in self._respaced:
            ranges[:, column] = _respace(variable, ranges[:, column])
        variables = self._space.variables
        chosen = [codes[variables[axis].level(points[:, axis])] for axis, codes in self.codes.items()]
        columns = np.concatenate([ranges - 0.5, *chosen], axis=1) * self._space.active(points)[:, self._axes]
        if not self._members:
            return columns
        values = self._shares(points)
        shares = [(values[name] - centre) / span for name, (centre, span) in self._members.items()]
        return np.column_stack([columns, *shares])

    def _shares(self, points: Floats) -> dict[str, Floats]:
        values = self._space.decode(points)
        return values | {name: np.log(values[name]) for name in self._logged}


def distinct_features(space: Space) -> list[Features]:
    """The spacings that differ for this space, with the study's own first."""
    probe = space.snap(np.random.default_rng(0).random((8, space.dimensions)))
    spacings: tuple[Spacing, ...] = ("searched", "log", "linear")
    found: dict[bytes, Features] = {}
    for spacing in spacings:
        features = Features(space, spacing)
        found.setdefault(features(probe).tobytes(), features)
    return list(found.values())


def _changes(variable: Range, spacing: Spacing) -> bool:
    if spacing == "searched" or not 0 < variable.low < variable.high:
        return False
    return variable.log != (spacing == "log")


def _respace(variable: Range, unit: Floats) -> Floats:
    """The position on the scale that the study does not use. It holds outside the range too."""
    low, high, step = variable.low, variable.high, variable.step or 0
    end = low + variable.levels * step if step else high
    if variable.log:
        return (low * (end / low) ** unit - step / 2 - low) / (high - low)
    value = low + unit * (end - low) - step / 2
    return np.log(np.maximum(value / low, 1e-3)) / np.log(high / low)


def _codes(space: Space, axis: int, spacing: Spacing) -> tuple[Floats, bool]:
    """Coordinates for each option of a choice, and whether they share one length scale."""
    likeness = space.likeness(axis)
    if likeness is not None and likeness.shape[1]:
        return likeness - 0.5, False
    values, count = space.variables[axis].extremes, int(space.levels[axis])
    if count <= 2:
        return np.array([[-0.5], [0.5]])[:count], False
    if all(isinstance(value, int | float) for value in values):
        numbers = np.array(values, dtype=float)
        numbers = np.log(numbers) if spacing == "log" and numbers.min() > 0 else numbers
        return ((numbers - numbers.min()) / (np.ptp(numbers) or 1) - 0.5)[:, None], False
    if count <= _MOST_COLUMNS:
        return (np.eye(count) - 1 / count) / 2**0.5, count > _FEW_LABELS
    return np.random.default_rng(0).normal(0, (2 * _MOST_COLUMNS) ** -0.5, (count, _MOST_COLUMNS)), True
