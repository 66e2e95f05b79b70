"""What `fit` prints."""

import math
from collections.abc import Iterator, Sequence

from tradespace.analysis.calibration.record import FitRecord, Parameter, Residuals
from tradespace.analysis.wording import to_its_error
from tradespace.names import joined
from tradespace.runs.fitting.campaign import Campaign
from tradespace.study.units.columns import column_of
from tradespace.units import format_number, pretty
from tradespace.views.blocks import Block, Heading

_WORST, _MOST_PAIRS, _MOST_GIVEN = 3, 5, 8


def page(record: FitRecord, doubts: Sequence[str]) -> Iterator[Block]:
    """`doubts` are those about the fit. The ones about its sheet follow them."""
    campaign, solution = record.campaign, record.calibration.solution
    yield from (Heading(f"{campaign.rig.name}: fitted to {campaign.title}"), _taken_as_given(campaign), "")
    yield [
        ["input", "value ± standard error", "95 % interval", "started at"],
        *map(_parameter, record.parameters),
    ]
    if pairs := [f"{x} with {y} ({_correlation(value)})" for x, y, value in record.strong_correlations]:
        yield f"Strongly correlated: {joined(pairs, _MOST_PAIRS)}. Robust goals and `explain` allow for that."
    header = ["output", "measurements", "rms residual before", "after", "error of a measurement"]
    yield from ("", [header, *map(_output, record.residuals)], "")
    header = ["worst tests", "output", "measured", "predicted", "residual", "in errors"]
    if worst := [_test(record, own, x) for own, x in record.worst(_WORST) if own.rms > own.floor]:
        yield [header, *worst]
    yield from ("", Heading("Do not trust this fit yet" if doubts else "No check speaks against this fit"))
    yield from (f"Warning: {text}" for text in (*doubts, *campaign.remarks.warnings))
    if solution.starts > 1:
        share = "All" if solution.agreeing == solution.starts else f"{solution.agreeing} of"
        yield f"{share} {solution.starts} starts led to this fit."
    else:
        yield "It had one start, so other values may fit better."
    yield from campaign.remarks.notes


def _taken_as_given(campaign: Campaign) -> str:
    """An input that the sheet lacks has the study's value, which a test may not have had."""
    rig = campaign.rig
    same = {name: own[0] for name, own in campaign.tested.items() if own[0] == own[-1]}
    # A model's own defaults come last, since there may be dozens.
    written = {*map(rig.operating.base, campaign.conditions), *rig.document.get("inputs", ())}
    names = sorted(same, key=lambda name: name not in written)
    values = [f"{name} {column_of(rig.columns, name).format(same[name])}" for name in names]
    return f"Every test is taken to have had {joined(values, _MOST_GIVEN)}." * bool(values)


def _parameter(each: Parameter) -> list[str]:
    column = each.column
    ends = " to ".join(to_its_error(column, end, each.error) for end in each.interval)
    return [each.name, str(each), f"{ends} {pretty(column.display)}".strip(), column.format(each.start)]


def _correlation(value: float) -> str:
    return f"{math.copysign(float(format_number(abs(value), 3)), value):g}"


def _output(own: Residuals) -> list[str]:
    before, after, error = (
        own.column.amount(x, 3) if math.isfinite(x) else ""
        for x in (own.rms_before, own.rms, own.typical_error)
    )
    is_uniform = own.scatter.min() == own.scatter.max()
    error = (
        error and f"{'' if is_uniform else 'about '}{error}, {'as stated' if own.is_stated else 'estimated'}"
    )
    return [own.column.name, f"{len(own.values):,}", before or "no result", after, error or "unknown"]


def _test(record: FitRecord, own: Residuals, position: int) -> list[str]:
    column, residual, size = own.column, own.values[position], own.in_errors[position]
    both = (own.measured.values[position], own.predicted[position])
    return [
        record.campaign.places[own.measured.rows[position]],
        column.name,
        *(f"{to_its_error(column, x, abs(residual))} {pretty(column.display)}".strip() for x in both),
        ("+" if residual > 0 else "-") + column.amount(abs(residual), 2),
        f"{size:+.1f}" if math.isfinite(size) else "",
    ]
