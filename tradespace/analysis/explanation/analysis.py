"""Carrying out a plan."""

from collections.abc import Callable

from tradespace.errors import ModelError
from tradespace.evaluation.backends.local import Backend
from tradespace.evaluation.batching import until_trusted
from tradespace.evaluation.pool import Pool
from tradespace.runs.run import Run
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Range

from .counted_model import Meter
from .drivers import find_drivers
from .findings import Case, Drivers, Findings, Price, Prices, Uncertainty, run_state
from .plan import CasePlan, Plan, batching_for
from .predicted import predict_findings
from .prices import find_prices
from .repeating import mismatch
from .uncertainty import try_scenarios

_NOTHING_FEASIBLE = "No design is feasible, so there is none to {}."
#: Over its whole range, an input must move an objective by this many errors of the fit to have a price.
_ABOVE_NOISE = 4
_NOISY = "The model is noisy, so prices are predicted from a surrogate that is fitted to the run's results."
_NOTHING_UNCERTAIN = "No input is uncertain. Give one a distribution, as in { value = 1, normal = [1, 0.1] }."


def analyse(study: Study, run: Run, plan: Plan, backend: Backend, report: Callable[[int], None]) -> Findings:
    pool = Pool.of(study, backend, batching_for(study, run, plan.budget))
    findings = until_trusted(lambda: _findings(study, run, plan, Meter(study, pool, report)))
    findings.evaluations += 0 if study.is_linked else pool.checks
    for note in dict.fromkeys(batching.note for batching in pool.batchings if batching.was_wrong):
        findings.notes.append(f"{note} What batches had given was made again, beyond the budget.")
    return findings


def _findings(study: Study, run: Run, plan: Plan, meter: Meter) -> Findings:
    if plan.samples:
        drivers = find_drivers(study, meter, plan.samples)
    else:
        drivers = Drivers(
            notes=plan.too_small("drivers") or ["No input varies, so nothing drives the result."]
        )
    uncertainties = [_uncertainty(study, run, meter, plan, case) for case in plan.cases]

    cases, end = [], meter.spent + plan.prices
    feasible = next((case for case in plan.cases if len(case.ranked)), None)
    changed = mismatch(study, meter, feasible) if feasible and plan.prices else ""
    waiting = sum(len(case.ranked) > 0 for case in plan.cases)
    fitted = _prices_in_noise(study, run) if study.evaluation.repeats > 1 else []
    for position, (case, uncertainty) in enumerate(zip(plan.cases, uncertainties, strict=True)):
        if fitted:
            prices = fitted[position]
        else:
            # What one case leaves goes to the rest.
            prices = _prices(study, meter, plan, case, (end - meter.spent) // max(waiting, 1))
        waiting -= len(case.ranked) > 0
        cases.append(Case(each=case.each, prices=prices, uncertainty=uncertainty))
    if meter.failed == meter.spent > len(plan.cases) * 10:
        raise ModelError(f"the model failed on all {meter.spent:,} evaluations: {meter.first_error}")

    notes = [changed] if changed else []
    if not run.summary.complete:
        notes.append("The run is unfinished; this explains the designs that it has so far.")
    if len(cases) < len(run.cases):
        notes.append(
            f"Prices and uncertainty cover {len(cases)} of the {len(run.cases):,} cases, evenly spread."
        )
    return Findings(
        run_state=run_state(run),
        budget=plan.budget,
        evaluations=meter.spent,
        uncertain_inputs=list(study.uncertain),
        drivers=drivers,
        cases=cases,
        repeats=not changed,
        notes=notes,
    )


def _prices_in_noise(study: Study, run: Run) -> list[Prices]:
    """Differences between noisy evaluations are no slopes, so a fit to the whole run stands in."""
    predicted = predict_findings(study, run)

    def stands_out(price: Price) -> bool:
        fit, variable = predicted.fits.get(price.objective), study.searched.get(price.limit)
        if not (fit and fit.error and price.price and isinstance(variable, Range)):
            return True
        return abs(price.price) * (variable.high - variable.low) > _ABOVE_NOISE * fit.error

    found = [case.prices for case in predicted.cases]
    for prices in found:
        prices.binding = list(filter(stands_out, prices.binding))
        prices.notes.append(_NOISY)
    return found


def _uncertainty(study: Study, run: Run, meter: Meter, plan: Plan, case: CasePlan) -> Uncertainty:
    if not study.uncertain:
        return Uncertainty(notes=[_NOTHING_UNCERTAIN])
    if not len(case.ranked):
        return Uncertainty(notes=[_NOTHING_FEASIBLE.format("try")])
    if not plan.scenarios:
        return Uncertainty(notes=plan.too_small("uncertainty"))
    return try_scenarios(study, run.summary, meter, case.each, case.ranked, case.contenders, plan.scenarios)


def _prices(study: Study, meter: Meter, plan: Plan, case: CasePlan, budget: int) -> Prices:
    if not len(case.ranked):
        return Prices(notes=[_NOTHING_FEASIBLE.format("price")])
    if not study.searched:
        return Prices(notes=["No input is searched, so nothing has a price."])
    if not plan.prices:
        return Prices(notes=plan.too_small("prices"))
    return find_prices(study, meter, case.each, case.ranked.iloc[:1], case.table, budget)
