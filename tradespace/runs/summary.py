"""summary.json: all that is needed to read a run without its model."""

import json
import platform
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from tradespace.errors import InputError
from tradespace.evaluation.batching import Calling
from tradespace.evaluation.statistics import ERROR_SUFFIX
from tradespace.files import write_text
from tradespace.models.definition import Basis, Value
from tradespace.study.definition import Bound, Study
from tradespace.study.inputs.variables import Options
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.schema import Direction, ScoreMethod
from tradespace.study.units.columns import Column

FORMAT_VERSION = 2
SUMMARY_FILE = "summary.json"
_PACKAGES = ("tradespace", "numpy", "scipy", "pandas", "pyarrow", "pymoo", "optuna", "moocore")


class Counts(BaseModel):
    evaluations: int = 0
    ok: int = 0
    infeasible: int = 0
    failed: int = 0
    front: int = 0

    def __str__(self) -> str:
        statuses = f"{self.ok:,} ok, {self.infeasible:,} infeasible, {self.failed:,} failed"
        plural = "" if self.evaluations == 1 else "s"
        return f"{self.evaluations:,} design{plural} ({statuses}), {self.front:,} on the front"


class BaselineRow(BaseModel):
    label: str
    case: int
    index: int


class Confirmed(BaseModel):
    """A noisy model's fresh figures for a design of the front."""

    case: int
    index: int
    values: dict[str, Value]


class Summary(BaseModel):
    """Numbers are in declared units."""

    format_version: int = FORMAT_VERSION
    name: str
    problem: str
    description: str
    source: str
    #: Where a run was carried on after an upgrade, each version that it has had: "2.3.0 then 2.4.1".
    versions: dict[str, str]
    model_hash: str = ""
    #: The hash of each data file that a Python model has opened, by its path from the model's folder.
    data_files: dict[str, str] = {}
    #: Of the rows that the run started from; empty without any.
    sources_hash: str = ""
    #: Of the model and of all in the study that decides which designs are evaluated, but the budget.
    study_hash: str = ""
    method: str
    seed: int
    #: Each budget that the run has had, in rising order. Replay needs them all.
    budgets: list[int]
    #: The local worker processes that the run was given. The table does not depend on it.
    workers: int | None = None
    #: What one evaluation of the model took, roughly.
    evaluation_seconds: float | None = None
    #: Whether the model got batches, or was found to need one design a call.
    calling: Calling | None = None
    #: Whether the model was seen to give two results for one design.
    noisy: bool = False
    complete: bool = False
    counts: Counts = Counts()
    #: Evaluations outside the budget and the table, made to see that results repeat.
    checks: int = 0
    #: Designs that broke a constraint on inputs, and so were not evaluated.
    screened: int = 0
    #: Rows that the run started from, and rows that it found in the study's earlier folders.
    imported: int = 0
    reused: int = 0
    baselines: list[BaselineRow] = []
    confirmed: list[Confirmed] = []
    #: What the search has to say: the method it chose, a space exhausted.
    notes: list[str] = []
    inputs: list[str]
    searched: list[str]
    #: The searched inputs that are choices, with their options.
    choices: dict[str, list[Value]]
    each: dict[str, list[Value]]
    objectives: dict[str, Direction]
    #: The study's constraints, and the problem's limits that a design of this study could break.
    bounds: list[Bound]
    weights: dict[str, float]
    #: Amounts of equal value, or each objective's best and worst, where the study states them.
    worth: dict[str, float] = {}
    scales: dict[str, tuple[float, float]] = {}
    preferences_assumed: bool = False
    #: False for a sweep that has no meaningful winner.
    ranked: bool = True
    score_method: ScoreMethod
    units: dict[str, str]
    columns: dict[str, Column]
    #: The units of outputs that the model returned as Pint quantities, where the study has none for them.
    returned_units: dict[str, str] = {}
    #: The inputs that stand at a default which is assumed or fitted.
    bases: dict[str, Basis]
    #: Published designs, each with its inputs and outputs.
    references: dict[str, dict[str, Value]] = {}
    #: The study as resolved, less its `problem` key.
    study: dict[str, Any]

    def column(self, name: str) -> Column:
        """Also answers for an output that a plain function returned without declaring it."""
        if name not in self.columns and (vector := self.columns.get(vector_name(name))):
            return replace(vector, name=name)
        return self.columns.get(name) or Column(name)

    def with_units(self, returned: Mapping[str, str]) -> "Summary":
        units = {name: unit for name, unit in returned.items() if not self.units.get(name)}
        columns = self.columns | {name: Column(name, unit, unit) for name, unit in units.items()}
        changes = {
            "columns": columns,
            "units": self.units | units,
            "returned_units": self.returned_units | units,
        }
        return self.model_copy(update=changes)

    def describe(self, values: Mapping[str, Value]) -> str:
        """A case or a design, such as 'power = 20 W, topology = es'."""
        return ", ".join(f"{name} = {self.column(name).format(value)}" for name, value in values.items())


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {package: version(package) for package in _PACKAGES}


def summarise(study: Study, workers: int | None = None) -> Summary:
    model, columns = study.model, dict(study.columns)
    for name in (*study.needed_outputs, *study.derived) if study.evaluation.repeats > 1 else ():
        if name in columns:
            error = f"{name}{ERROR_SUFFIX}"
            about = f"Standard error of {name}"
            columns.setdefault(error, replace(columns[name], name=error, offset=0.0, description=about))
    return Summary(
        name=study.name,
        problem=study.model.name,
        description=study.model.summary,
        source=model.source,
        versions=_versions(),
        method=study.search.method,
        seed=study.search.seed,
        budgets=[study.search.budget],
        workers=workers,
        inputs=list(study.inputs),
        searched=list(study.searched),
        choices={name: list(v.values) for name, v in study.searched.items() if isinstance(v, Options)},
        each={name: list(values) for name, values in study.each.items()},
        objectives=study.objectives,
        bounds=list(study.breakable_bounds),
        weights=study.score.weights,
        worth=study.score.worth or {},
        scales={
            name: (ends["best"], ends["worst"])
            for name, ends in study.resolved["score"].get("scales", {}).items()
        },
        preferences_assumed=study.score.assumed,
        ranked=study.score.rank,
        score_method=study.score.method,
        units={name: column.unit for name, column in columns.items()},
        columns=columns,
        bases={
            name: declared.basis
            for name, declared in model.inputs.items()
            if declared.basis and study.fixed.get(name) == declared.default
        },
        study=study.resolved,
    )


def write_summary(folder: Path, summary: Summary) -> None:
    write_text(folder / SUMMARY_FILE, summary.model_dump_json(indent=2) + "\n")


def read_summary(folder: Path) -> Summary:
    path = folder / SUMMARY_FILE
    if not path.exists():
        fault = f"it has no {SUMMARY_FILE}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder}: not a run folder: {fault}; name one that `tradespace run` wrote")
    try:
        data = json.loads(path.read_bytes())
        written = int(data["format_version"])
        if written <= FORMAT_VERSION:
            return Summary.model_validate(_from_format_1(data) if written == 1 else data)
    except (OSError, ValueError, ValidationError, TypeError, KeyError, AttributeError, RecursionError):
        raise damaged(folder, f"{SUMMARY_FILE} cannot be read") from None
    raise InputError(
        f"{folder}: its format_version is {written}, newer than this release reads ({FORMAT_VERSION}); "
        "upgrade tradespace"
    )


def _from_format_1(data: dict[str, Any]) -> dict[str, Any]:
    """It did not record how the model was called, so any row that could have come from a batch may have."""
    settings = data["study"].get("evaluation", {})
    alone = settings.get("vectorized") is False or "timeout" in settings
    alone = alone or any("one design a call" in note for note in data.get("notes", ()))
    return data | {"calling": None if alone else "batches"}


def damaged(folder: Path, fault: str) -> InputError:
    return InputError(f"{folder}: the run folder is damaged: {fault}; restore it, or give a new --out")
