"""A pymoo problem as a model."""

from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.models.definition import Choice, Input, Limit, Output, Value
from tradespace.models.protocol import Call

from .code import Code, PythonModel

EQUALITY_TOLERANCE = 1e-4


class PymooModel(PythonModel):
    """Inputs are x1, x2, ... or the keys of `vars`; objectives f1, ...; constraints g1, ... and h1, ..."""

    takes = "arrays"

    def __init__(self, code: Code, problem: Any) -> None:
        super().__init__(code)
        self._problem = problem
        self.summary = f"The pymoo problem {type(problem).__name__}."
        self._mixed = getattr(problem, "vars", None) is not None
        #: For each choice, the option that each value of its column stands for.
        self._options: dict[str, dict[Value, Any]] = {}
        if self._mixed:
            searched = {name: self._searched(name, variable) for name, variable in problem.vars.items()}
        else:
            searched = _numbered_variables(problem)
        self.inputs = {
            name: Choice(spec["choices"]) if "choices" in spec else Input(integer=spec["integer"])
            for name, spec in searched.items()
        }
        self._results = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        f, g, h = ([f"{key.lower()}{i + 1}" for i in range(count)] for key, count in self._results.items())
        self.outputs = dict.fromkeys([*f, *g, *h], Output())
        equality = Limit(min=-EQUALITY_TOLERANCE, max=EQUALITY_TOLERANCE)
        self.limits = dict.fromkeys(g, Limit(max=0)) | dict.fromkeys(h, equality)
        self.study_defaults = {"inputs": searched, "objectives": dict.fromkeys(f, "minimize")}

    def evaluate(self, call: Call) -> Any:
        if self._mixed:
            columns = [self._as_declared(name, call.inputs[name].tolist()) for name in self.inputs]
            points = np.array(
                [dict(zip(self.inputs, row, strict=True)) for row in zip(*columns, strict=True)]
            )
        else:
            points = np.column_stack([call.inputs[name] for name in self.inputs])
            points = points.astype(bool) if _is_kind(self._problem.vtype, "b") else points
        wanted = [key for key, count in self._results.items() if count]
        results = self._problem.evaluate(points, return_values_of=wanted, return_as_dictionary=True)
        return dict(zip(self.outputs, np.column_stack([results[key] for key in wanted]).T, strict=True))

    def _as_declared(self, name: str, values: list[Any]) -> list[Any]:
        return [self._options[name][value] for value in values] if name in self._options else values

    def _searched(self, name: str, variable: Any) -> dict[str, Any]:
        if not hasattr(variable, "options") and variable.vtype is not bool:
            return {"range": [float(end) for end in variable.bounds], "integer": variable.vtype is int}
        given = getattr(variable, "options", [False, True])
        options = [option.item() if isinstance(option, np.generic) else option for option in given]
        kinds = set(map(type, options))
        # A column holds one kind of value, so any other options are listed by their names.
        is_plain = kinds <= {int, float} or kinds in ({str}, {bool})
        values = options if is_plain else [getattr(option, "__name__", str(option)) for option in options]
        if not is_plain and (len(set(values)) < len(values) or any(" at 0x" in text for text in values)):
            raise InputError(f"the options of '{name}' cannot be told apart by name; give them as labels")
        self._options[name] = dict(zip(values, options, strict=True))
        return {"choices": values}


def _is_kind(vtype: Any, kinds: str) -> bool:
    return vtype is not None and np.dtype(vtype).kind in kinds


def _numbered_variables(problem: Any) -> dict[str, dict[str, Any]]:
    lows, highs = problem.xl, problem.xu
    if lows is None or highs is None:
        if not _is_kind(problem.vtype, "b"):
            raise InputError("the pymoo problem has no bounds; give it xl and xu")
        lows, highs = [0] * problem.n_var, [1] * problem.n_var
    return {
        f"x{i + 1}": {"range": [float(low), float(high)], "integer": _is_kind(problem.vtype, "biu")}
        for i, (low, high) in enumerate(zip(lows, highs, strict=True))
    }
