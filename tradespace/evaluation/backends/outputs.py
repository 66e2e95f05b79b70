"""Whatever a model returns, as columns of one number or label a design."""

import dataclasses
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.errors import InputError, suggestion
from tradespace.evaluation.rows import BOOKKEEPING
from tradespace.models.protocol import Halt, NoResult

from .jobs import Answer, Form, Job

MAX_VECTOR_ENTRIES = 10_000


class MissingOutput(NoResult):
    pass


class BadOutput(NoResult):
    """An output that is needed is not one real number a design."""


def read_outputs(result: Any, job: Job, form: Form) -> Answer:
    answer, count, needed = Answer(), len(job.rows), job.needs.outputs
    for key, value in _items(result):
        name = f"model_{key}" if key in BOOKKEEPING else str(key)
        if name in job.needs.derived:
            raise Halt(
                f"the model returns '{name}', which is also a column under [derived]; rename one of them"
            )
        if name in job.rows.constants or name in job.rows.columns or name in job.needs.arguments:
            _note_shadow(name, value, job, answer)
            if (name := f"model_{name}") not in needed:
                answer.left_out.append(name)
                continue
        # A batch has an axis for its designs, so a vector has two.
        vector_axes = (1 if form == "numbers" else 2) if name in job.needs.vectors else None
        is_column = type(value) is np.ndarray and value.shape == (count,) and value.dtype == np.float64
        if is_column and vector_axes != 1:
            answer.outputs[name] = value.copy()
        elif count == 1 and isinstance(value, float):
            answer.outputs[name] = np.array([value])
        elif columns := _as_columns(name, _without_unit(name, value, job, answer), job, vector_axes):
            answer.outputs |= columns
        else:
            answer.left_out.append(name)
    for name in needed:
        if name not in answer.outputs and f"{name}[0]" not in answer.outputs:
            raise MissingOutput(f"the model returned no output '{name}'; {suggestion(name, answer.outputs)}")
    return answer


def _items(result: Any) -> Any:
    if hasattr(result, "items"):
        return result.items()
    if hasattr(result, "_asdict"):
        return result._asdict().items()
    if dataclasses.is_dataclass(result):
        return vars(result).items()
    raise NoResult(f'the model must return a dict such as {{"mass": ...}}, not {type(result).__name__}')


def _note_shadow(name: str, value: Any, job: Job, answer: Answer) -> None:
    """Many models echo their inputs. Another value under an input's name leaves that name ambiguous."""
    given = job.rows.values.get(name)
    if given is None:
        return
    try:
        returned = np.asarray(_without_unit(name, value, job, Answer()))
        is_number = np.asarray(given).dtype.kind in "biuf"
        # An echo that was printed may have lost digits.
        echoed = np.allclose(returned, given, rtol=1e-5, atol=0) if is_number else np.all(returned == given)
    except (TypeError, ValueError, Halt):
        echoed = False
    if not echoed and name in job.needs.judged_inputs:
        raise Halt(
            f"'{name}' is an input, and the model also returns a different '{name}', so it is unclear which "
            f"one the study means; write model_{name} for the returned value, or rename that output"
        )
    answer.shadowed += [name] * (not echoed)


def _without_unit(name: str, value: Any, job: Job, answer: Answer) -> Any:
    if isinstance(value, list | tuple) and any(map(_is_quantity, value[:MAX_VECTOR_ENTRIES])):
        return [_without_unit(name, entry, job, answer) for entry in value]
    if not _is_quantity(value):
        return value
    from tradespace.units import from_quantity, same_kind

    wanted = job.needs.units.get(name)
    try:
        magnitude, unit = from_quantity(value, wanted)
    except InputError as error:
        raise Halt(f"the model's output '{name}': {error}") from None
    first = answer.units.setdefault(name, unit) if wanted is None else unit
    if name in job.needs.outputs and not same_kind(first, unit):
        kinds = " and ".join(each or "plain numbers" for each in (first, unit))
        raise Halt(f"the model's output '{name}' has entries in {kinds}; return them as separate outputs")
    return magnitude


def _is_quantity(value: Any) -> bool:
    return hasattr(value, "magnitude") and hasattr(value, "units")


def _as_columns(name: str, value: Any, job: Job, vector_axes: int | None) -> dict[str, NDArray[Any]]:
    """An output of any other shape is left out, unless the study needs it.

    With `vector_axes` axes it is a vector even if it has one entry.
    """
    count = len(job.rows)
    needed = any(name in (wanted, wanted.partition("[")[0]) for wanted in job.needs.outputs)
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and value.dtype.kind in "biuf":
        value = np.where(value.mask, np.nan, np.asarray(value))
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.empty(0)
    if array.size == 1 or array.shape in ((count,), (count, 1)):
        column = np.broadcast_to(array.reshape(-1), count)
        if (numbers := _as_reals(column)) is not None:
            is_vector = array.ndim == vector_axes and name not in job.needs.scalars
            return {f"{name}[0]" if is_vector else name: numbers}
        if (not needed or name in job.needs.labelled) and all(isinstance(entry, str) for entry in column):
            return {name: column.astype(object)}
    elif needed and name not in job.needs.scalars and 0 < array.size <= count * MAX_VECTOR_ENTRIES:
        # A row a design, or the other way round, as np.array([first, second]) gives.
        array = array.reshape(1, -1) if count == 1 else array if len(array) == count else array.T
        if array.ndim == 2 and len(array) == count and (numbers := _as_reals(array)) is not None:
            return {f"{name}[{entry}]": column.copy() for entry, column in enumerate(numbers.T)}
    if needed:
        raise BadOutput(f"output '{name}' must be one real number a design, not {value!r:.60}")
    return {}


def _as_reals(array: NDArray[Any]) -> NDArray[np.float64] | None:
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    if array.dtype.kind in "biuf" or all(x is None or isinstance(x, Real | Decimal) for x in array.flat):
        return array.astype(float)
    return None
