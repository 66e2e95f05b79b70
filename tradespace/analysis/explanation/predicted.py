"""Findings with no new evaluations, from a surrogate that is fitted to the run's own results."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tradespace.analysis.fitted_model import FittedModel
from tradespace.analysis.scoring.fronts import ranked_front
from tradespace.evaluation.pipeline import turn_away, with_derived, with_inputs
from tradespace.evaluation.rows import Columns, Rows, gather
from tradespace.models.definition import Value
from tradespace.runs.case import Case as StudyCase
from tradespace.runs.run import Run
from tradespace.search.threads import small_matrices
from tradespace.study.definition import Study

from .counted_model import Meter
from .drivers import find_drivers
from .findings import Case, Drivers, Findings, Fit, Index, Price, Prices, Uncertainty, run_state
from .fit_quality import GOOD_FIT, covered_study, cross_validate, gap_in_results
from .plan import MOST_CASES
from .prices import find_prices

#: A model that takes this long an evaluation is explained from a surrogate unless a budget is given.
SLOW_SECONDS = 0.05
_MOST_ROWS, _SAMPLES, _PRICE_BUDGET = 20_000, 4096, 1500
#: A price stands if fits that each leave out a fifth of the results give it to within this share.
_AGREEMENT, _REFITS = 0.25, 2


def wants_surrogate(run: Run) -> bool:
    """Whether calling the model is impossible, or too costly to do unasked."""
    summary = run.summary
    slow = (summary.evaluation_seconds or 0) >= SLOW_SECONDS
    return slow or summary.method == "surrogate" or 0 < summary.imported == summary.counts.evaluations


class PredictingMeter(Meter):
    """Answers from the fit. `spent` counts predictions, which bounds the work."""

    ran_out = "The search stopped"

    def __init__(self, model: FittedModel, fold: int | None = None) -> None:
        self._model, self._fold = model, fold
        self._offsets: dict[str, float] = {}
        self.spent, self.failed, self.first_error = 0, 0, ""

    def pin(self, design: Rows, stored: Mapping[str, Value]) -> None:
        """Shift each output so that one design has its stored results, and so meets the same bounds."""
        predicted = self.once(design).row()
        self._offsets = {name: float(stored[name]) - predicted[name] for name in self._model.outputs}

    def once(self, rows: Rows) -> Rows:
        model = self._model
        barred, rows = turn_away(model.study, with_inputs(model.study, rows))
        if len(rows):
            self.spent += len(rows)
            outputs = model.predict(rows.values, len(rows), self._fold)
            shifted = {name: outputs[name] + offset for name, offset in self._offsets.items()}
            rows = with_derived(model.study, rows.with_columns(outputs | shifted))
        return gather([barred, rows])

    as_searched = once


def fitted_to(study: Study, run: Run, ranked: pd.DataFrame) -> FittedModel:
    """The results hold one value of each uncertain input, so the fit knows of none."""
    table = pd.concat([ranked[: 10 * MOST_CASES], run.sample(_MOST_ROWS)])
    study = replace(study, uncertain={})
    return FittedModel(study, _results(study, run, table[~table.index.duplicated()]), leading=0)


def poorly_fitted(model: FittedModel, fits: Mapping[str, Fit]) -> list[str]:
    """A bound that no design has broken matters little, however it is fitted."""
    study = model.study
    broken = [b for b in study.bounds if np.any(b.excess(study.fixed | model.results) > 0)]
    needed = {*study.objectives, *(name for bound in broken for name in bound.names)}
    return [
        name
        for name, fit in fits.items()
        if not fit.results or ({name, study.operating.base(name)} & needed and not _is_good(fit))
    ]


def predict_findings(study: Study, run: Run) -> Findings:
    ranked, uncertain = ranked_front(run), list(study.uncertain)
    with small_matrices():
        model = fitted_to(study, run, ranked)
        study = model.study
        gap = gap_in_results(model)
        covered, remarks = (None, [f"Withheld, because {gap}."]) if gap else covered_study(model)
        fits = cross_validate(model, covered or study)
        drivers = _drivers(covered, model, fits) if covered else Drivers()
        drivers.notes += remarks
        cases = [
            Case(
                each=each,
                prices=_prices(model, fits, each, front) if covered else _withheld(study, front, remarks),
                uncertainty=_uncertainty(uncertain),
            )
            for each, front in list(run.by_case(ranked))[:: -(-len(run.cases) // MOST_CASES)]
        ]
    notes = []
    if failed := run.summary.counts.failed:
        notes.append(f"Failed designs ({failed:,}) are left out, so the fit predicts as if none would fail.")
    if not run.summary.complete:
        notes.append("The run is unfinished; this explains the designs that it has so far.")
    return Findings(
        run_state=run_state(run),
        budget=0,
        evaluations=0,
        uncertain_inputs=uncertain,
        drivers=drivers,
        cases=cases,
        notes=notes,
        predicted=True,
        fits=fits,
    )


def _results(study: Study, run: Run, table: pd.DataFrame) -> Columns:
    """The table's columns, with the value that the model got in place of an inactive input's empty cell."""
    results = {str(name): table[name].to_numpy() for name in table}
    cases = run.case_numbers(table.index)
    parts = [
        StudyCase(study, case).designs_in(table[cases == case], count).columns
        for case, count in zip(*np.unique(cases, return_counts=True), strict=True)
    ]
    order = np.argsort(np.argsort(cases, kind="stable"))
    return results | {name: np.concatenate([part[name] for part in parts])[order] for name in study.searched}


def _drivers(study: Study, model: FittedModel, fits: Mapping[str, Fit]) -> Drivers:
    plain = study.plain_objectives
    trusted = {name: way for name, way in study.objectives.items() if _is_good(fits.get(plain[name]), True)}
    drivers = Drivers()
    if trusted:
        drivers = find_drivers(
            replace(study, objectives=trusted), PredictingMeter(model), _SAMPLES, has_budget=False
        )
    for output, indices in drivers.sensitivity.items():
        unexplained = 1 - (fits[output].r2_over_ranges or 0) if output in fits else 0
        indices.update({name: _widened(index, unexplained) for name, index in indices.items()})
    if withheld := [plain[name] for name in study.objectives if name not in trusted]:
        drivers.notes.append(
            f"The drivers of {', '.join(withheld)} are withheld: the fit is poor over the whole ranges. "
            "More results, spread over the ranges, would improve it."
        )
    return drivers


def _is_good(fit: Fit | None, over_ranges: bool = False) -> bool:
    """A column with no fit is an input, or follows from the inputs exactly."""
    return fit is None or ((fit.r2_over_ranges if over_ranges else fit.r2) or 0) >= GOOD_FIT


def _widened(index: Index, unexplained: float) -> Index:
    """The variance that the fit misses could belong to any input."""

    def wider(ends: tuple[float, float]) -> tuple[float, float]:
        return ends[0] * (1 - unexplained), ends[1] * (1 - unexplained) + unexplained

    intervals = {"first_interval": wider(index.first_interval), "total_interval": wider(index.total_interval)}
    return index.model_copy(update=intervals)


def _prices(
    model: FittedModel, fits: Mapping[str, Fit], each: dict[str, Value], front: pd.DataFrame
) -> Prices:
    study = model.study
    if not len(front):
        return Prices(notes=["No design is feasible, so there is none to price."])
    if not study.searched:
        return Prices(notes=["No input is searched, so nothing has a price."])
    top = front.iloc[:1]
    if poor := poorly_fitted(model, fits):
        return _withheld(study, top, [f"Prices are withheld, because the fit of {', '.join(poor)} is poor."])

    prices = _prices_from(model, None, each, top)
    tied = {bound.name for bound in study.input_bounds if bound.equality}
    blind = [price for price in prices.binding if price.equality and price.limit in tied]
    _withhold(prices, blind, "no result lies off that equality")
    others = [_prices_from(model, fold, each, top).binding for fold in range(_REFITS * bool(prices.binding))]
    unsure = [price for price in prices.binding if not all(_agrees(price, own) for own in others)]
    _withhold(prices, unsure, "it changes when some results are left out. More near this design would help")
    return prices


def _withheld(study: Study, front: pd.DataFrame, notes: list[str]) -> Prices:
    top = front[:1][list(dict.fromkeys([*study.searched, *study.objectives]))].dropna(axis=1)
    return Prices(design=top.to_dict("records")[0] if len(top) else {}, notes=notes)


def _withhold(prices: Prices, doubtful: list[Price], reason: str) -> None:
    prices.binding = [price for price in prices.binding if price not in doubtful]
    if names := ", ".join(dict.fromkeys(price.limit for price in doubtful)):
        prices.notes.append(f"The gain from moving the bound on {names} is withheld, because {reason}.")


def _prices_from(model: FittedModel, fold: int | None, each: dict[str, Value], top: pd.DataFrame) -> Prices:
    study, meter = model.study, PredictingMeter(model, fold)
    case = StudyCase.of(study, each)
    meter.pin(case.designs_in(top, 1), top.iloc[0].to_dict())
    # The other designs take part as predicted too, so that no error of the fit passes for a gain.
    same_case = np.all([model.results[name] == value for name, value in each.items()], axis=0)
    rows = np.flatnonzero(np.broadcast_to(same_case, len(model.points)))
    table = pd.DataFrame({name: values[rows] for name, values in model.results.items()})
    table = table[table["status"] != "failed"]
    predicted = meter.once(case.designs_in(table, len(table))).without(*study.inputs)
    table = table.assign(**predicted.columns)[top.columns.intersection(table.columns)]
    return find_prices(study, meter, each, top, table, _PRICE_BUDGET * study.evaluations_per_design)


def _agrees(price: Price, others: list[Price]) -> bool:
    def size(own: Price) -> float:
        return own.price if own.price is not None else own.switch.change if own.switch else 0

    return any(
        (other.limit, other.side, other.objective) == (price.limit, price.side, price.objective)
        and abs(size(other) - size(price)) <= _AGREEMENT * abs(size(price))
        for other in others
    )


def _uncertainty(uncertain: list[str]) -> Uncertainty:
    if not uncertain:
        return Uncertainty(notes=["No input is uncertain."])
    return Uncertainty(
        notes=[
            f"The results hold one value of {', '.join(uncertain)}, so a fit cannot say what others do. "
            "Give a budget to try them on the model."
        ]
    )
