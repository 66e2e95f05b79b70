"""The reasons not to trust a fit, each as a sentence with its remedy."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from tradespace.names import as_sentence, joined

from .patterns import excess_over_errors, excess_over_replicates, pattern
from .record import FitRecord, Residuals

#: With fewer measurements to spare, neither the model nor an estimated error has been put to any test.
_FEWEST_SPARE = 3
#: Two values that are each within two errors of zero cannot be told apart if they are this correlated.
_INSEPARABLE = 0.99
#: With this bend, a prediction's 95th percentile may be out by about half of its standard error.
_CURVED = 1.5
_ROUGH = (
    'The model may have jumps or noise, or a value whose bounds span powers of ten may need scale = "log".'
)


def doubts_of(record: FitRecord) -> list[str]:
    found = [*_unfinished(record), *_at_bounds(record), *_undetermined(record)]
    # Each of those says already that the errors do not hold.
    found = [*(found or _curved(record)), *_rival(record), *_too_few(record)]
    found += [doubt for own in record.residuals for doubt in _misfit(record, own)]
    return [*found, *_beyond_limits(record)]


def _unfinished(record: FitRecord) -> Iterator[str]:
    solution, failure = record.calibration.solution, as_sentence(record.calibration.failure)
    if not solution.has_converged:
        why = f"The model fails on the way there, at {failure}" if record.calibration.failure else _ROUGH
        yield f"The fit stopped short of the best values. {why}"
    elif not solution.had_its_starts and record.calibration.failure:
        yield (
            f"The fit had only {solution.starts} start{'s' * (solution.starts > 1)}, because the model fails "
            f"over most of the bounds, as at {failure} Narrow them to where it works."
        )
    elif solution.agreeing == 1 < solution.starts:
        yield (
            f"Only one of {solution.starts} starts found these values, so better ones may have been missed. "
            'Narrow the bounds, give a `value` to start from, or give a factor scale = "log".'
        )


def _at_bounds(record: FitRecord) -> Iterator[str]:
    for each in (each for each in record.parameters if each.at_bound):
        bound = each.column.format(each.bounds.extremes[each.at_bound == "upper"])
        yield (
            f"{each.name} is at its {each.at_bound} bound, {bound}, and the tests would take it further, so "
            "the errors do not hold. Widen the bound, or look for a wrong unit or something that the "
            "model lacks."
        )


def _undetermined(record: FitRecord) -> Iterator[str]:
    parameters = record.parameters
    is_weighed = all(np.isfinite(own.scatter).all() for own in record.residuals)
    is_open = np.array([is_weighed and x.is_open and not x.at_bound for x in parameters])
    is_vague = np.array([is_weighed and 2 * x.error > abs(x.value) for x in parameters]) | is_open
    is_close = np.abs(record.correlations) > _INSEPARABLE
    links = record.linked | (is_close & np.outer(is_vague, is_vague))
    is_open |= record.linked.diagonal()
    groups = connected_components(links, directed=False)[1]
    for group in dict.fromkeys(groups):
        names = [each.name for each, own in zip(parameters, groups, strict=True) if own == group]
        if len(names) > 1:
            yield (
                f"The tests cannot tell {joined(names, 8)} apart: a change in one is made up by the "
                f"other{'s' * (len(names) > 2)}. Give one a value in place of `fit`, or add tests in "
                "which they act differently."
            )
        elif is_open[groups == group].all():
            yield (
                f"The tests say next to nothing of {names[0]}: any value within its bounds fits them about "
                "as well. Give it a value in place of `fit`, or add tests in which it matters."
            )


def _curved(record: FitRecord) -> Iterator[str]:
    if record.calibration.solution.bend > _CURVED:
        factors = [x for x in record.parameters if x.value > 0 and not x.bounds.log]
        remedy = "Add tests over a wider range of conditions."
        if loosest := max(factors, key=lambda each: each.error / each.value, default=None):
            remedy = f'If {loosest.name} is a factor, give it scale = "log" and bounds above zero.'
        yield (
            "The model is far from linear within the standard errors, so the intervals, and the samples that "
            f"robust goals take, are out. {remedy}"
        )


def _rival(record: FitRecord) -> Iterator[str]:
    pairs = zip(record.parameters, record.rival, strict=False)
    if others := [
        f"{x.name} {x.column.format(value)}" for x, value in pairs if abs(value - x.value) > 2 * x.error
    ]:
        yield (
            f"Other values fit the tests about as well: {joined(others, 6)}. The errors do not allow for "
            "them. Narrow the bounds to the ones that you mean."
        )


def _groups(record: FitRecord, own: Residuals) -> np.ndarray:
    """Equal for replicates."""
    measured = own.measured
    pairs = np.c_[record.campaign.design_of_row[measured.rows], measured.positions]
    return np.unique(pairs, axis=0, return_inverse=True)[1].ravel()


def _too_few(record: FitRecord) -> Iterator[str]:
    unknowns, count = len(record.parameters), sum(len(own.values) for own in record.residuals)
    distinct = sum(int(_groups(record, own).max()) + 1 for own in record.residuals)
    estimated = [own for own in record.residuals if not own.is_stated and own.freedom < _FEWEST_SPARE - 0.5]
    names = [own.column.name for own in estimated]
    to_state = f"state the error of a measurement, as in [fit] errors = {{ {''.join(names[:1])} = ... }}"
    if count - unknowns < _FEWEST_SPARE or distinct <= unknowns:
        counted = f"{count} measurement{'s' * (count != 1)}"
        counted += f" at {distinct} condition{'s' * (distinct != 1)}" * (distinct < count)
        yield (
            f"There are too few tests to check the model: {counted}, for {unknowns} "
            f"unknown{'s' * (unknowns != 1)}. Add tests at other conditions."
            + f" To have sound errors for {joined(names)}, {to_state}."
            * bool(names)
        )
    elif names:
        yield f"There are too few tests to estimate the scatter of {joined(names)}. Add some, or {to_state}."


def _misfit(record: FitRecord, own: Residuals) -> Iterator[str]:
    name = own.column.name
    if own.rms <= own.floor or np.isnan(own.scatter).any():
        return
    if ratio := excess_over_errors(own):
        yield (
            f"The residuals of {name} are {ratio:.3g} times as large as its stated errors, so the standard "
            "errors are too small. The model lacks something, or the stated errors are wrong; without them, "
            "the fit estimates the scatter."
        )
    if isinstance(found := pattern(own, record.varied(own)), list):
        places = joined([record.campaign.places[row] for row in own.measured.rows[sorted(found)]])
        gap = "up to " * (len(found) > 1) + own.column.amount(np.abs(own.values[found]).max(), 3)
        yield (
            f"{name} in {places} is {gap} from the model, far more than in the other tests, and it pulls the "
            f"values. Check {'those rows' if len(found) > 1 else 'that row'}."
        )
    elif found:
        yield (
            f"The residuals of {name} have a trend with {found.name}, so the model lacks an effect, and the "
            "errors are too small. The plot of the residuals shows it."
            + " The model's curve may also have too few points."
            * (found == own.measured.along)
        )
    if not own.is_stated and (ratio := excess_over_replicates(own, _groups(record, own))):
        yield (
            f"The model misses {name} by {ratio:.3g} times the scatter of the repeated tests, so it lacks an "
            "effect, or something else changed between the tests."
        )


def _beyond_limits(record: FitRecord) -> Iterator[str]:
    campaign = record.campaign
    for limit, designs in record.calibration.breaks.items():
        places = [campaign.places[row] for row in np.flatnonzero(np.isin(campaign.design_of_row, designs))]
        yield f"The model does not hold in {joined(places, 4)}, beyond its limit {limit}. Remove those tests."
