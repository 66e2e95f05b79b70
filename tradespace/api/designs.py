"""`tradespace.evaluate`: given designs, with no search."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tradespace.errors import DoubtfulInput, InputError, located
from tradespace.evaluation.backends.folders import unzip
from tradespace.evaluation.backends.jobs import Needs
from tradespace.evaluation.backends.pools import open_backend
from tradespace.evaluation.batch import Batch
from tradespace.evaluation.batching import Batching
from tradespace.evaluation.designs import DesignEvaluator
from tradespace.evaluation.evaluator import Evaluator
from tradespace.models.definition import Choice, Input, PlainInput, Value
from tradespace.models.discovery import find_model
from tradespace.models.protocol import Model
from tradespace.runs.store.tables import design_table
from tradespace.study.definition import Evaluation, Study
from tradespace.study.goals.entries import problem_limits
from tradespace.study.goals.judge import Judge
from tradespace.study.inputs.entries import declared_inputs, read_value, read_values, with_unit
from tradespace.study.units.undeclared import as_meant, unit_doubt


def evaluate(problem: Any, /, **inputs: Any) -> pd.DataFrame:
    """Evaluate given designs, with no study and no search.

    Args:
        problem: A model, as the `problem` key of a study would name it.
        **inputs: For each input a value, or a list with one value a design. A value is a number in the
            declared unit, text such as "100 kW", or a label. An input that is not named keeps its default.

    Returns:
        One row a design, with the columns of `Result.evaluations`.

    Example:
        >>> import tradespace
        >>> def plate(side, thickness):
        ...     return {"mass": 2700 * side**2 * thickness}
        >>> tradespace.evaluate(plate, side=[0.5, 1], thickness="2 mm").mass.round(2).tolist()
        [1.35, 5.4]
    """
    return evaluate_model(find_model(problem), inputs)


def evaluate_model(model: Model, inputs: Mapping[str, Any]) -> pd.DataFrame:
    declarations = declared_inputs(model, list(inputs))
    constants: dict[str, Value] = {}
    varying: dict[str, np.ndarray] = {}
    for name, declared in declarations.items():
        with located(name):
            given = inputs.get(name, declared.default)
            if given is None:
                raise InputError("it has no default; give it a value")
            if np.ndim(given) > 1 or np.size(given) == 0:
                raise InputError("give one value, or a flat list with one value a design")
            if np.ndim(given):
                varying[name] = _read_column(name, declared, given)
            elif name not in inputs and isinstance(declared, PlainInput):
                constants[name] = given
            else:
                (value,) = _as_meant(name, declared, [np.asarray(given).item()])
                constants[name] = read_value(with_unit(declared, [value]), value)
    count = max(map(len, varying.values()), default=1)
    if any(len(values) not in (1, count) for values in varying.values()):
        lengths = ", ".join(f"{name} has {len(values)}" for name, values in varying.items())
        raise InputError(f"lists of inputs must be equally long: {lengths}")
    varying = {name: np.broadcast_to(values, count) for name, values in varying.items()}

    limits = list(problem_limits(model))
    needed = tuple(limit.name for limit in limits if limit.name not in declarations)
    units = {name: output.unit for name, output in model.outputs.items() if output.unit}
    model.check(list(inputs), needed)
    with open_backend(model, Evaluation()) as backend:
        batching = Batching(model, Evaluation(), count, None)
        answers = Evaluator(backend, Needs(needed, needed, units=units), batching).answers(
            constants, varying, count
        )
    # With no study to say which outputs matter, they all do.
    numeric = {name: "minimize" for name, values in answers.outputs.items() if values.dtype.kind == "f"}
    return design_table(list(declarations), constants, varying, answers, Judge(numeric, limits)).to_pandas()


def _as_meant(name: str, declared: Input | Choice, values: list[Any]) -> list[Any]:
    """Where the model declares no unit, read the values as a study would, with the same warnings."""
    if not isinstance(declared, PlainInput):
        return values
    if doubt := unit_doubt(name, values):
        warnings.warn(f"{name}: {doubt}", DoubtfulInput, stacklevel=4)
    return as_meant(name, values)


def _read_column(name: str, declared: Input | Choice, given: Any) -> np.ndarray:
    values = np.asarray(given)
    is_real = isinstance(declared, Input) and not declared.integer
    if is_real and values.dtype.kind in "iuf" and np.isfinite(values).all():
        return values if isinstance(declared, PlainInput) else values.astype(float)
    listed = [value.item() if isinstance(value, np.generic) else value for value in given]
    listed = _as_meant(name, declared, listed)
    return np.array(read_values(with_unit(declared, listed), listed))


def evaluate_design(
    study: Study, each: Mapping[str, Value], values: Mapping[str, Value], folder: Path | None = None
) -> dict[str, Any]:
    """One row of a study's table, for a value of each searched input. Other `values` override fixed ones.

    A program's working folder is left in `folder`.
    """
    constants = study.fixed | dict(each) | {k: v for k, v in values.items() if k not in study.searched}
    searched = {name: np.array([values[name]]) for name in study.searched}
    inputs = study.complete(constants, searched, 1)
    judge = Judge({}, study.input_bounds)
    answers = Batch(np.arange(1), study.derive(constants | inputs, 1))
    if not judge(constants | inputs | answers.outputs, 1).violation[0]:
        judge = Judge(study.objectives, study.bounds)
        with open_backend(study.model, study.evaluation) as backend:
            folders = "all" if folder else "none"
            evaluator = DesignEvaluator(study, backend, study.evaluations_per_design, folders=folders)
            answers = evaluator.answers(constants, searched, 1)
    if folder and answers.folders:
        unzip(answers.folders[0], folder)
    inactive = study.inactive(constants | inputs, 1)
    return design_table(study.inputs, constants, inputs, answers, judge, inactive).to_pylist()[0]
