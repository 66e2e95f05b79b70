"""A plain function as a model."""

import dis
import inspect
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.models.definition import PlainInput
from tradespace.models.protocol import Call

from .code import Code, PythonModel, first_line
from .returned_names import returned_names, texts_in


class FunctionModel(PythonModel):
    takes = "either"

    def __init__(self, code: Code) -> None:
        super().__init__(code)
        self._function = code.target
        self.summary = first_line(inspect.getdoc(code.target))
        try:
            parameters = inspect.signature(code.target).parameters.values()
        except ValueError:
            raise InputError("its parameters cannot be read; wrap it in a function that names them") from None
        self.open_inputs = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
        self.inputs = {
            parameter.name: PlainInput(
                default=None if parameter.default is parameter.empty else parameter.default
            )
            for parameter in parameters
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
            and (parameter.default is parameter.empty or isinstance(parameter.default, int | float | str))
        }
        self.optional = [p.name for p in parameters if p.default is not p.empty]
        self._negates = _negates(code.target)

    def returns(self) -> list[str] | None:
        return returned_names(self._function)

    def mentions(self, name: str) -> bool:
        return name in texts_in(getattr(inspect.unwrap(self._function), "__code__", None))

    def evaluate(self, call: Call) -> Any:
        if self._negates:
            return self._function(**{name: _negatable(value) for name, value in call.inputs.items()})
        return self._function(**call.inputs)


class _Whole(int):
    """Compares as a NumPy integer does, and unlike one never overflows."""

    __hash__ = int.__hash__


for _comparison in ("__lt__", "__le__", "__gt__", "__ge__", "__eq__", "__ne__"):
    setattr(
        _Whole, _comparison, lambda self, other, name=_comparison: getattr(np.array(int(self)), name)(other)
    )


def _negatable(value: Any) -> Any:
    """`~(x > 0)` negates a mask, but with a plain number it gives -1 or -2, which both count as true."""
    kinds: dict[type, Any] = {float: np.float64, bool: np.bool_, int: _Whole}
    return kinds[type(value)](value) if type(value) in kinds else value


def _negates(function: Any) -> bool:
    code = getattr(inspect.unwrap(function), "__code__", None)
    return code is not None and any(step.opname == "UNARY_INVERT" for step in dis.get_instructions(code))
