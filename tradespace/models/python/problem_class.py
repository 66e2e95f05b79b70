"""A `Problem` as a model."""

from collections.abc import Mapping
from typing import Any

from tradespace.errors import InputError
from tradespace.models.definition import Choice, Designs, Input, Limit, Output, Problem
from tradespace.models.protocol import Call

from .code import Code, PythonModel, first_line

_DECLARATIONS = {"inputs": (Input, Choice), "outputs": (Output,), "limits": (Limit,)}


class ProblemModel(PythonModel):
    declares_units = True

    def __init__(self, code: Code, problem: Problem) -> None:
        super().__init__(code)
        for table, kinds in _DECLARATIONS.items():
            entries = getattr(problem, table)
            if not isinstance(entries, Mapping) or not all(isinstance(x, kinds) for x in entries.values()):
                names = " or ".join(f"{kind.__name__}(...)" for kind in kinds)
                raise InputError(f"{type(problem).__name__}.{table} must be a dict from names to {names}")
        self._problem = problem
        self.summary, self.source = first_line(problem.__doc__), problem.source
        self.inputs, self.outputs = problem.inputs, problem.outputs
        self.limits, self.references = problem.limits, problem.references
        self.takes = "arrays" if problem.vectorized else "numbers"

    def evaluate(self, call: Call) -> Any:
        return self._problem.evaluate(Designs(**call.inputs))
