"""explanation.json: what `explain` found, in declared units. `sentences` and `views` put it into words."""

import hashlib
import json
from typing import Literal

from pydantic import BaseModel

from tradespace.files import write_text
from tradespace.models.definition import Value
from tradespace.runs.run import Run
from tradespace.runs.store.folder import FINDINGS_FILE

FORMAT_VERSION = 1


class Index(BaseModel):
    """One input's share of one output's variance: alone, and with its interactions. Intervals are 95 %."""

    first: float
    total: float
    first_interval: tuple[float, float]
    total_interval: tuple[float, float]


class Drivers(BaseModel):
    """Sobol indices over the searched, uncertain and `each` inputs."""

    #: By output, then by input.
    sensitivity: dict[str, dict[str, Index]] = {}
    #: The size of the base sample.
    samples: int = 0
    notes: list[str] = []


class Switch(BaseModel):
    """Once a limit is relaxed as far as `at`, these discrete inputs change."""

    at: float
    before: dict[str, Value]
    after: dict[str, Value]
    #: Of the objective, from the limit as it stands to `at`.
    change: float


class Price(BaseModel):
    """What relaxing one limit does to one objective, with the other objectives no worse."""

    #: The constrained output or bounded input.
    limit: str
    kind: Literal["constraint", "limit", "range"]
    side: Literal["min", "max"]
    value: float
    objective: str
    #: d(objective)/d(limit). None where a choice switches before a slope would mean anything.
    price: float | None = None
    #: For the end of a stepped range, the one step over which the price was taken.
    step: float | None = None
    #: The relaxation that is quoted, and the objective's change when the design was optimized for it.
    #: Both are None where that could not be tried.
    amount: float | None = None
    change: float | None = None
    #: The limits that bind only once this one has moved that far.
    takes_over: list[str] = []
    #: The slope differed between two small relaxations, so it is a guide only.
    rough: bool = False
    switch: Switch | None = None
    #: Where the bound is another column, its name. `value` is then what is added to that column.
    other: str | None = None
    #: The bound is an equality, and `side` is the way in which moving it gains.
    equality: bool = False
    #: Where the bound holds in operating cases, the one in which it binds.
    operating_case: str | None = None


class Prices(BaseModel):
    #: The active inputs and objectives of the top-ranked design. Empty where nothing is feasible.
    design: dict[str, Value] = {}
    #: The same after polishing, where that gained anything. Prices are taken here.
    polished: dict[str, Value] = {}
    binding: list[Price] = []
    notes: list[str] = []


class Band(BaseModel):
    """An objective at the nominal inputs, and its percentiles over the scenarios."""

    nominal: float
    p5: float
    p50: float
    p95: float


class Contender(BaseModel):
    """A leading design. Each chance is a share of the scenarios."""

    #: Its searched inputs; None for one that is inactive.
    design: dict[str, Value | None]
    #: An objective that no scenario gave a result for is left out.
    bands: dict[str, Band]
    #: The chance of meeting every constraint and limit at once.
    feasible: float
    #: The chance of meeting each one, by the name that it bounds. Limits that always hold are left out.
    meets: dict[str, float]
    failed: float
    #: The chance of being feasible and ranking first: under the study's weights, and over all weights.
    first: float
    first_over_weights: float


class Uncertainty(BaseModel):
    scenarios: int = 0
    #: The top-ranked design comes first.
    contenders: list[Contender] = []
    notes: list[str] = []


class Case(BaseModel):
    #: The values of the `each` inputs; empty without any.
    each: dict[str, Value]
    prices: Prices
    uncertainty: Uncertainty


class Fit(BaseModel):
    """How well a surrogate predicts one output's results when it is fitted without them."""

    #: 0 where there are too few to tell.
    results: int
    #: The root mean square of the errors.
    error: float | None = None
    #: The share of the variance that the predictions account for: of the results, and over the whole ranges.
    r2: float | None = None
    r2_over_ranges: float | None = None


class Findings(BaseModel):
    format_version: int = FORMAT_VERSION
    #: See `run_state`.
    run_state: str
    budget: int
    evaluations: int
    uncertain_inputs: list[str]
    drivers: Drivers
    cases: list[Case]
    #: False where the model no longer gave a stored result. The first note then says how.
    repeats: bool = True
    notes: list[str] = []
    #: True where every figure comes from a surrogate, and none from the model.
    predicted: bool = False
    fits: dict[str, Fit] = {}


def run_state(run: Run) -> str:
    """A hash of all that findings depend on: the model, the study, the rows and the ranking."""
    summary = run.summary
    state = [summary.study_hash, summary.counts.evaluations, summary.weights, summary.score_method]
    state += filter(None, [summary.worth, summary.scales, summary.edits])
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def read_findings(run: Run) -> Findings | None:
    """None where the folder has none, or they are unreadable, or the run has changed since."""
    if run.folder is None:
        return None
    try:
        findings = Findings.model_validate_json((run.folder / FINDINGS_FILE).read_bytes())
    except (OSError, ValueError):
        return None
    current = findings.format_version == FORMAT_VERSION and findings.run_state == run_state(run)
    return findings if current else None


def write_findings(run: Run, findings: Findings) -> None:
    assert run.folder
    write_text(run.folder / FINDINGS_FILE, findings.model_dump_json(indent=2) + "\n")


def percent(share: float) -> str:
    """Never rounds to a certainty that the samples did not show."""
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return "<1 %" if share < 0.5 else ">99 %"
    return f"{100 * share:.0f} %"
