"""A pymoo problem's variables as a unit cube."""

from typing import Any

import numpy as np
from pymoo.core.variable import Integer, Real

from tradespace.errors import InputError
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats, Options, Range, Variable


class PymooVariables:
    """Reads `vars`, or else `xl`, `xu` and `vtype`, and gives designs in the form that the problem takes."""

    def __init__(self, problem: Any) -> None:
        self._mixed = getattr(problem, "vars", None)
        self._kind = np.dtype(problem.vtype or float).kind if self._mixed is None else ""
        if self._mixed is not None:
            variables = {name: _axis(variable) for name, variable in self._mixed.items()}
        elif self._kind == "b":
            variables = {str(axis): Options((0, 1)) for axis in range(problem.n_var)}
        elif problem.xl is None or problem.xu is None:
            raise InputError("the pymoo problem has no bounds; give it xl and xu")
        else:
            ends = enumerate(zip(problem.xl, problem.xu, strict=True))
            variables = {str(axis): _range(low, high, self._kind in "iu") for axis, (low, high) in ends}
        self.space = Space(variables)

    def decode(self, points: Floats) -> Any:
        values = self.space.decode(points)
        if self._mixed is None:
            return np.column_stack(list(values.values())).astype(bool if self._kind == "b" else self._dtype)
        columns = [
            values[name].tolist()
            if isinstance(variable, Real | Integer)
            else [_options(variable)[n] for n in values[name]]
            for name, variable in self._mixed.items()
        ]
        return [dict(zip(self._mixed, row, strict=True)) for row in zip(*columns, strict=True)]

    @property
    def _dtype(self) -> type:
        return int if self._kind in "iu" else float


def _axis(variable: Any) -> Variable:
    if isinstance(variable, Real | Integer):
        low, high = variable.bounds
        return _range(low, high, variable.vtype is int)
    return Options(tuple(range(len(_options(variable)))))


def _options(variable: Any) -> Any:
    return getattr(variable, "options", (False, True))


def _range(low: float, high: float, integer: bool) -> Variable:
    if low is None or high is None or not -np.inf < low <= high < np.inf:
        raise InputError(f"every variable needs finite bounds, the lower first, but one has {low} and {high}")
    if low == high:
        return Options((int(low) if integer else float(low),))
    return Range(np.ceil(low), np.floor(high), step=1, integer=True) if integer else Range(low, high)
