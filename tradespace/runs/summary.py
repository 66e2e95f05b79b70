"""summary.json: all that is needed to read a run without its model."""

import platform
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any, Literal, Self

from pydantic import BaseModel

from tradespace.evaluation.batching import Calling
from tradespace.evaluation.observations import CHEAP_SECONDS
from tradespace.evaluation.rows import Source
from tradespace.models.definition import Basis, Value
from tradespace.models.lab import Lab
from tradespace.study.definition import Bound, Study
from tradespace.study.inputs.variables import Options
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.operating_cases import OperatingCases
from tradespace.study.refining import COARSE
from tradespace.study.schema import Direction, ScoreMethod
from tradespace.study.system.outline import Outline
from tradespace.study.units.columns import Column

FORMAT_VERSION = 3
FORMULAS_OF_MEANS = (
    "In rows from earlier results, a [derived] column is worked out from the means of the repeats. "
    "That is its own mean only if the formula is linear; if not, run the study afresh."
)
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


class Chances(BaseModel):
    """How a design fares over the uncertain inputs, as shares of the scenarios."""

    scenarios: int
    feasible: float
    failed: float
    #: For each name whose bounds it breaks in any, the share in which it meets them.
    meets: dict[str, float]


class Buildable(BaseModel):
    """A recommended design as it is printed."""

    case: int
    index: int
    #: Those that the searched inputs were shown in. In any others, its numbers are not round.
    units: dict[str, str]
    #: The rounded inputs, with what the model gave for them. Empty where the design's own digits are printed.
    values: dict[str, Value | None] = {}
    #: False for a noisy model, whose scatter would hide what rounding does.
    evaluated: bool = True
    chances: Chances | None = None


class Correction(BaseModel):
    """A row from elsewhere, for which the model gave something else."""

    #: The folder or table that the study names; empty for one of its own earlier folders.
    origin: str
    source: Source
    text: str
    #: False where the difference is as small as rounding, and mattered only at a limit.
    serious: bool = True


class Convergence(BaseModel):
    """How one case's search ended."""

    state: Literal["converged", "improving", "exhausted", "target", "unknown"]
    reason: str
    #: Where more is to be had, what to add to the command with --set. It may need nothing.
    carry_on: list[str] | None = None

    @classmethod
    def unknown(cls, why: str) -> "Convergence":
        return cls(state="unknown", reason=f"The search cannot tell whether it has converged: {why}")


class Progress(BaseModel):
    """What a run has done so far. It is carried over when the run is."""

    #: Of the model and of all in the study that decides which designs are evaluated, but the budget.
    study_hash: str = ""
    complete: bool = False
    counts: Counts = Counts()
    #: It rises whenever stored rows are changed. With their number, it is the revision of the table.
    edits: int = 0
    #: Evaluations outside the budget and the table: those that test the model, and those made again.
    checks: int = 0
    retried: int = 0
    #: Designs that broke a constraint on inputs, and so were not evaluated.
    screened: int = 0
    #: Rows that the run started from, and rows that it found in the study's earlier folders.
    imported: int = 0
    reused: int = 0
    corrections: list[Correction] = []
    baselines: list[BaselineRow] = []
    confirmed: list[Confirmed] = []
    buildable: list[Buildable] = []
    #: Whether some rows hold a formula of their repeats' means, in place of the formula's own mean.
    formulas_of_means: bool = False
    #: Published designs, each with its inputs and outputs.
    references: dict[str, dict[str, Value]] = {}
    #: By case. Empty until a run ends, and in the folders of releases that did not say.
    convergence: list[Convergence] = []
    #: What the search has to say, such as the method that it chose.
    notes: list[str] = []


class ModelRecord(BaseModel):
    """Which model made the rows, and what calling it has shown."""

    model_hash: str = ""
    #: Of that and of the names and units that its single calls are stored in.
    calls_hash: str = ""
    #: How often it was called, for one design each.
    calls: int = 0
    #: The hash of each data file that a Python model has opened, by its path from the model's folder.
    data_files: dict[str, str] = {}
    #: The same for the files of its own code, deck or workbook. They only name what has changed.
    files: dict[str, str] = {}
    #: What one evaluation took, roughly.
    evaluation_seconds: float | None = None
    #: Whether the model got batches, or was found to need one design a call.
    calling: Calling | None = None
    #: Whether it was seen to give two results for one design.
    noisy: bool = False
    #: The units of outputs that it returned as Pint quantities, where the study has none for them.
    returned_units: dict[str, str] = {}


class StudyRecord(BaseModel):
    """What the study asks. Numbers are in declared units."""

    name: str
    problem: str
    description: str
    source: str
    method: str
    seed: int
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
    #: The inputs that were fitted to tests, or stand at a default which is assumed or fitted.
    bases: dict[str, Basis]
    #: The study as resolved, less its `problem` key.
    study: dict[str, Any]
    #: What is doubtful in it. The run's notes start with these.
    warnings: list[str] = []
    #: What feeds what, where it links models.
    system: Outline | None = None

    @cached_property
    def operating(self) -> OperatingCases:
        return OperatingCases(
            {name: x["weight"] for name, x in self.study.get("operating_cases", {}).items()}
        )

    def column(self, name: str) -> Column:
        """Also answers for an output that a plain function returned without declaring it."""
        if name not in self.columns and (vector := self.columns.get(vector_name(name))):
            return replace(vector, name=name)
        case = self.operating.case_of(name)
        return self.columns.get(name) or Column(name, of=self.operating.base(name) * bool(case), case=case)

    def describe(self, values: Mapping[str, Value]) -> str:
        """A case or a design, such as 'power = 20 W, topology = es'."""
        return ", ".join(f"{name} = {self.column(name).format(value)}" for name, value in values.items())

    @property
    def series(self) -> dict[str, str]:
        """Each output that is a curve, with the one that it runs along."""
        return {name: entry["along"] for name, entry in self.study.get("series", {}).items()}

    @property
    def searched_units(self) -> dict[str, str]:
        return {name: self.column(name).display for name in self.searched}

    @property
    def upward(self) -> dict[str, bool]:
        """Whether each objective is maximised."""
        return {name: direction == "maximize" for name, direction in self.objectives.items()}

    @property
    def error_columns(self) -> dict[str, str]:
        """With repeats: the column that holds each result's standard error."""
        return {each.of: name for name, each in self.columns.items() if each.role == "standard error"}


class Summary(Progress, ModelRecord, StudyRecord):
    format_version: int = FORMAT_VERSION
    #: Where a run was carried on after an upgrade, each version that it has had: "2.3.0 then 2.4.1".
    versions: dict[str, str]
    #: Of the rows that the run started from; empty without any.
    sources_hash: str = ""
    #: Each budget that the run has had, in rising order. Replay needs them all.
    budgets: list[int]
    #: The local worker processes that the run was given. The table does not depend on it.
    workers: int | None = None
    #: For linked models, each one's own record. The summary's is then that of the whole system.
    models: dict[str, ModelRecord] = {}

    @property
    def records(self) -> Mapping[str, ModelRecord]:
        """By the name that a study's part has."""
        return self.models or {"": self}

    @property
    def has_model(self) -> bool:
        """False where every result comes from outside the computer."""
        return not (self.problem == Lab.name and self.imported == self.counts.evaluations)

    @property
    def is_quick(self) -> bool:
        """Whether some hundreds of evaluations go unnoticed. They do not in a study that saves them."""
        saves = self.method == "surrogate" or COARSE in self.study
        return not saves and self.evaluation_seconds is not None and self.evaluation_seconds < CHEAP_SECONDS

    @property
    def calls_hashes(self) -> dict[str, str]:
        return {name: record.calls_hash for name, record in self.records.items() if record.calls_hash}

    def add_columns(self, returned_units: Mapping[str, str], error_columns: Mapping[str, str]) -> Self:
        """Those that only the model's answers show."""
        units = {name: unit for name, unit in returned_units.items() if not self.units.get(name)}
        self.returned_units = self.returned_units | units
        self.columns = self.columns | {
            name: replace(self.column(name), unit=unit, display=unit) for name, unit in units.items()
        }
        for name, column in self.columns.items():
            if column.case and column.of in units:
                units[name] = units[column.of]
                self.columns[name] = replace(column, unit=units[name], display=units[name])
        for name, error in error_columns.items():
            about = f"Standard error of {name}"
            self.columns[error] = replace(
                self.column(name),
                name=error,
                offset=0.0,
                description=about,
                role="standard error",
                of=name,
                case="",
            )
            units[error] = self.columns[error].unit
        self.units = self.units | units
        return self


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {package: version(package) for package in _PACKAGES}


def summarise(study: Study, workers: int | None = None) -> Summary:
    model, columns = study.model, dict(study.columns)
    fitted: dict[str, Basis] = dict.fromkeys(map(vector_name, study.unknowns), "fitted")
    bases = {
        name: declared.basis
        for name, declared in model.inputs.items()
        if declared.basis and study.fixed.get(name) == declared.default
    }
    return Summary(
        name=study.name,
        problem=study.model.name,
        description=study.model.summary,
        source="; ".join(
            f"{x.name}: " * bool(x.name) + x.model.source for x in study.parts if x.model.source
        ),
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
        bases=fitted | {name: basis for name, basis in bases.items() if name not in fitted},
        study=study.resolved,
        warnings=list(study.warnings),
        system=study.outline,
        models={part.name: ModelRecord() for part in study.parts if part.name},
    )
