"""The shape of a study file, and the limits on its size."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from tradespace.errors import InputError, suggestion

MAX_INPUTS = 1000
MAX_OBJECTIVES = 30
MAX_CHOICES = 10_000
MAX_LEVELS = 10**9
MAX_SAMPLES = 10_000
MAX_BASELINES = 100
MAX_CASES = 10_000
MAX_MODELS = 100
MAX_OPERATING_CASES = 1000
MAX_UNKNOWNS = 100
MAX_EVALUATIONS = 10**8

DEFAULT_BUDGET = 10_000

Method = Literal["auto", "gradient", "nsga2", "nsga3", "smsemoa", "surrogate", "tpe", "grid", "sobol", "lhs"]
SWEEPS = ("grid", "sobol", "lhs")
ScoreMethod = Literal["weighted_sum", "topsis", "tchebycheff"]
Keep = Literal["failed", "front", "all", "none"]
Direction = Literal["minimize", "maximize"]
Pair = Annotated[list[Any], Field(min_length=2, max_length=2)]
Values = Annotated[list[Any], Field(min_length=1, max_length=MAX_CHOICES)]


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


def _whole(given: Any) -> Any:
    """TOML reads 1e6 as a float."""
    return int(given) if isinstance(given, float) and given.is_integer() else given


Count = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=MAX_EVALUATIONS)]
Paths = Annotated[list[str], BeforeValidator(_as_list), Field(max_length=MAX_INPUTS)]


class Table(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, protected_namespaces=())

    @model_validator(mode="before")
    @classmethod
    def _check_names(cls, data: Any) -> Any:
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        for key, value in data.items() if isinstance(data, Mapping) else ():
            if key not in fields:
                raise ValueError(f"unknown key '{key}'; {suggestion(key, fields)}")
            options = get_args(fields[key].annotation)
            if options and all(isinstance(option, str) for option in options) and value not in options:
                raise ValueError(f"unknown {key} {value!r}; {suggestion(value, options)}")
        return data


class InputTable(Table):
    value: Any = None
    range: Pair | None = None
    fit: Pair | None = None
    scale: Literal["linear", "log"] = "linear"
    step: Any = None
    integer: bool = False
    choices: Values | None = None
    each: Values | None = None
    uniform: Pair | None = None
    normal: Pair | None = None
    triangular: Annotated[list[Any], Field(min_length=3, max_length=3)] | None = None
    #: A list of choices, or true to say that `value`, `choices` or `each` holds labels.
    labels: Any = None
    formula: str | None = None
    catalogue: Any = None
    sheet: str | None = None
    decimal: str | None = None
    keep: Annotated[list[str | int], BeforeValidator(_as_list)] = []
    types: dict[str, Literal["number", "text", "boolean"]] = {}
    size: Annotated[int, Field(ge=1, le=MAX_INPUTS)] | None = None
    when: dict[str, Any] = {}
    #: The value that it has where `when` does not hold.
    inactive: Any = None
    per_case: bool = False

    @model_validator(mode="after")
    def _check_lists(self) -> "InputTable":
        listed = self.labels if isinstance(self.labels, list) else []
        is_list = 0 < len(listed) <= MAX_CHOICES and all(isinstance(label, str) for label in listed)
        if not (is_list or self.labels is None or self.labels is True):
            raise ValueError('labels is a list of texts, as in { labels = ["316 L", "304 L"] }')
        if isinstance(self.value, list) and not self.value:
            raise ValueError("its list of values is empty")
        if self.inactive is not None and not self.when:
            raise ValueError("inactive is its value where `when` does not hold; add `when`, or remove it")
        return self


class CatalogueTable(Table):
    parts: Annotated[list[str], Field(min_length=1, max_length=MAX_CHOICES)]
    columns: dict[str, list[bool | int | float | str]] = {}
    units: dict[str, str] = {}


class ConstraintTable(Table):
    min: Any = None
    max: Any = None
    probability: Annotated[float, Field(gt=0, le=1)] | None = None
    equals: Any = None
    tolerance: Any = None
    margin: Any = None
    operating_cases: Annotated[list[str | int], BeforeValidator(_as_list), Field(min_length=1)] | None = None

    @property
    def sides(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("min", "max", "equals") if getattr(self, key) is not None}


class RefineTable(Table):
    inputs: Annotated[dict[str, Any], Field(min_length=1)]
    budget: Count = 20


class SearchTable(Table):
    method: Method = "auto"
    budget: Count = DEFAULT_BUDGET
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1
    population: Annotated[int, Field(ge=1, le=10_000)] | None = None
    samples: Annotated[int, Field(ge=2, le=MAX_SAMPLES)] = 64
    start_from: Paths = Field([], alias="from")
    time_limit: Any = None
    #: Once resolved: by objective, in declared units.
    target: dict[str, Any] = {}
    patience: Count | None = None
    refine: RefineTable | None = None


class EvaluationTable(Table):
    vectorized: bool | None = None
    timeout: Any = None
    retries: Annotated[int, Field(ge=0, le=100)] = 0
    asynchronous: bool = False
    repeats: Annotated[int, Field(ge=1, le=10_000)] = 1
    files: Paths = []
    keep: Keep = "failed"


class ScoreTable(Table):
    method: ScoreMethod = "weighted_sum"
    weights: dict[str, Annotated[float, Field(ge=0)]] = {}
    #: Once resolved: amounts of equal value, as differences in declared units.
    worth: dict[str, Any] = {}
    #: Once resolved: {"best": ..., "worst": ...} in declared units.
    scales: dict[str, Any] = {}
    #: The preferences are the study author's assumption, and are labelled so.
    assumed: bool = False
    #: False for a sweep that has no meaningful winner.
    rank: bool = True


class ModelTable(Table):
    problem: Any = None
    inputs: Annotated[dict[str, Any], Field(max_length=MAX_INPUTS)] = {}
    #: For a model whose outputs cannot be known without calling it.
    outputs: Annotated[list[str], Field(max_length=MAX_INPUTS)] = []
    when: dict[str, Any] = {}
    vectorized: bool | None = None
    timeout: Any = None


class LoopTable(Table):
    start: Any
    tolerance: Any = None


class CaseTable(Table):
    inputs: Annotated[dict[str, Any], Field(max_length=MAX_INPUTS)] = {}
    weight: float | None = None


class SeriesTable(Table):
    along: str


class FitTable(Table):
    #: A path or a DataFrame.
    data: Any
    sheet: str | None = None
    decimal: str | None = None
    #: What held in every test.
    inputs: Annotated[dict[str, Any], Field(max_length=MAX_INPUTS)] = {}
    errors: Annotated[dict[str, Any], Field(max_length=MAX_INPUTS)] = {}
    ignore: Annotated[list[str], BeforeValidator(_as_list), Field(max_length=MAX_INPUTS)] = []
    starts: Annotated[int, Field(ge=1, le=10_000)] | None = None


class FittedTable(Table):
    """By column, and in declared units. The values themselves are under `[inputs]`."""

    errors: dict[str, Annotated[float, Field(ge=0)]]
    correlations: dict[str, dict[str, Annotated[float, Field(ge=-1, le=1)]]] = {}
    #: Those that the tests do not fix. Their errors are only as wide as their bounds allow.
    unfixed: list[str] = []
    #: Such as '10 tests in tvac.csv'.
    source: str = "tests"
    #: The lowest and highest of each number that the tests had, and all their labels.
    tested: dict[str, Annotated[list[bool | float | str], Field(min_length=1)]] = {}
    warnings: list[str] = []


class StudyFile(Table):
    problem: Any = None
    models: Annotated[dict[str, ModelTable], Field(max_length=MAX_MODELS)] = {}
    loops: Annotated[dict[str, LoopTable], Field(max_length=MAX_INPUTS)] = {}
    operating_cases: Any = None
    inputs: Annotated[dict[str, Any], Field(max_length=MAX_INPUTS)] = {}
    objectives: Annotated[dict[str, Any], Field(max_length=MAX_OBJECTIVES)] = {}
    constraints: Annotated[dict[str, ConstraintTable], Field(max_length=MAX_INPUTS)] = {}
    search: SearchTable = SearchTable.model_validate({})
    evaluation: EvaluationTable = EvaluationTable()
    score: ScoreTable = ScoreTable()
    units: dict[str, str] = {}
    model_units: dict[str, str] = {}
    derived: Annotated[dict[str, Any], Field(max_length=MAX_INPUTS)] = {}
    series: Annotated[dict[str, SeriesTable], Field(max_length=MAX_OBJECTIVES)] = {}
    baselines: Annotated[dict[str, dict[str, Any]], Field(max_length=MAX_BASELINES)] = {}
    fit: FitTable | None = None
    fitted: FittedTable | None = None


def names_a_model(document: Mapping[str, Any]) -> bool:
    return "problem" in document or "models" in document


AnyTable = TypeVar("AnyTable", bound=Table)


def parse(table: type[AnyTable], data: Any) -> AnyTable:
    """Validate `data`, with the first fault as one message."""
    try:
        return table.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"{place}: {_explain(fault)}" if place else _explain(fault)) from None


#: What the tables at these places hold.
_EXAMPLES = {
    ("constraints", "*"): 'max = "20 mm"',
    ("fit",): 'data = "tests.csv"',
    ("fit", "inputs"): 'area = "0.6 m^2"',
    ("fit", "errors"): 'temperature = "0.5 K"',
    ("loops", "*"): "start = 0",
    ("models", "*"): 'problem = "wire"',
    ("series", "*"): 'along = "time"',
    ("search", "target"): 'mass = "5 kg"',
    ("search", "refine"): "inputs = { mesh = 6 }, budget = 20",
    ("search", "refine", "inputs"): "mesh = 6",
}


def _explain(fault: Mapping[str, Any]) -> str:
    context = fault.get("ctx", {})
    match fault["type"]:
        case "value_error":
            return str(context["error"])
        case "missing":
            return "this key is required"
        case "model_type" | "dict_type":
            shown = _EXAMPLES.get(fault["loc"]) or _EXAMPLES.get((*fault["loc"][:-1], "*"))
            example = f", as in {{ {shown} }}" if shown else ""
            return f"expected a table{example}, not {fault['input']!r:.60}"
        case "too_long":
            return f"too many entries; the limit is {context['max_length']:,}"
        case "too_short":
            return f"needs at least {context['min_length']} entries"
        case "less_than_equal":
            return f"{fault['input']!r:.30} is over the limit of {context['le']:,}"
    return f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}"


def plain(value: Any) -> Any:
    """A study given as Python data, with tuples, arrays and NumPy numbers as TOML would give them."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value[: MAX_CHOICES + 1]]
    return value
