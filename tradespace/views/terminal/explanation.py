"""Findings as data for programs, and as a page of headings, sentences and tables for people."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from tradespace.analysis.explanation.findings import Case, Contender, Findings
from tradespace.runs.summary import Summary
from tradespace.units import format_number, pretty
from tradespace.views.blocks import Block, Heading, Item, TextTable
from tradespace.views.sentences import (
    NEGLIGIBLE,
    driver_sentence,
    limit_label,
    limit_sentences,
    percent,
    polish_sentence,
    uncertainty_sentence,
)


def as_dict(findings: Findings) -> dict[str, Any]:
    """Plain data, in declared units. The rows of all cases are together, and each names its own."""
    cases = findings.model_dump(mode="json")["cases"]
    fits = {"predicted": True, "fit": findings.model_dump(mode="json")["fits"]} if findings.predicted else {}
    return fits | {
        "sensitivity": findings.drivers.model_dump(mode="json")["sensitivity"],
        "prices": [price | {"each": case["each"]} for case in cases for price in case["prices"]["binding"]],
        "uncertainty": [
            contender | {"scenarios": case["uncertainty"]["scenarios"], "each": case["each"]}
            for case in cases
            for contender in case["uncertainty"]["contenders"]
        ],
        "designs": [
            {"top": prices["design"], "polished": prices["polished"] or None, "each": case["each"]}
            for case in cases
            if (prices := case["prices"])["design"]
        ],
        "budget": findings.budget,
        "evaluations": findings.evaluations,
        "notes": {
            "general": findings.notes,
            "sensitivity": findings.drivers.notes,
            "prices": [{"note": n, "each": case["each"]} for case in cases for n in case["prices"]["notes"]],
            "uncertainty": [
                {"note": note, "each": case["each"]}
                for case in cases
                for note in case["uncertainty"]["notes"]
            ],
        },
    }


def page(findings: Findings, summary: Summary) -> list[Block]:
    label = " (predicted)" * findings.predicted
    return [
        *fit_blocks(findings, summary),
        *findings.notes,
        *[""] * findings.predicted,
        Heading(f"Drivers{label}"),
        *driver_blocks(findings),
        "",
        Heading(f"Prices{label}"),
        *price_blocks(findings, summary),
        "",
        Heading("Uncertainty"),
        *uncertainty_blocks(findings, summary),
        # A terminal has scrolled past the first note by now.
        *(
            []
            if findings.repeats
            else ["", Heading("The model has changed or is noisy; see the first note.")]
        ),
    ]


def fit_blocks(findings: Findings, summary: Summary) -> Iterator[Block]:
    if not findings.predicted:
        return
    uncalled = " The model was not called." * summary.has_model
    yield f"These findings are predicted by a surrogate fitted to the results.{uncalled}"
    rows = [
        [
            name,
            f"{fit.results:,}" if fit.results else "too few",
            "" if fit.error is None else _error(summary, name, fit.error),
            *(
                "" if r2 is None else f"{math.floor(100 * r2 + 1e-6) / 100:.2f}"
                for r2 in (fit.r2, fit.r2_over_ranges)
            ),
        ]
        for name, fit in findings.fits.items()
    ]
    if rows:
        yield [
            ["output", "results", "cross-validated\nerror (RMS)", "R²", "R² over the\nwhole ranges"],
            *rows,
        ]


def _error(summary: Summary, name: str, error: float) -> str:
    return summary.column(name).format(float(f"{error:.2g}"), difference=True)


def driver_blocks(findings: Findings) -> Iterator[Block]:
    drivers = findings.drivers
    for output, indices in drivers.sensitivity.items():
        yield driver_sentence(output, findings)
        ordered = sorted(indices.items(), key=lambda item: -item[1].total)
        rows = [
            [
                name,
                f"{index.first:.2f}",
                "{:.2f} to {:.2f}".format(*index.first_interval),
                f"{index.total:.2f}",
                "{:.2f} to {:.2f}".format(*index.total_interval),
            ]
            for name, index in ordered
            if index.total_interval[1] >= NEGLIGIBLE
        ]
        if rows and output not in indices:
            yield [["input", "alone", "95 % interval", "total", "95 % interval"], *rows]
            if minor := [name for name, index in ordered if index.total_interval[1] < NEGLIGIBLE]:
                yield f"Inputs with a total index below {NEGLIGIBLE}: {', '.join(minor)}."
        yield ""
    if drivers.sensitivity:
        yield (
            "These are Sobol indices: the share of the variance that an input causes alone, and in total "
            f"with its interactions. They come from {drivers.samples:,} samples of the whole ranges."
        )
    yield from drivers.notes


def price_blocks(findings: Findings, summary: Summary) -> Iterator[Block]:
    cases = findings.cases
    for case in cases:
        prices = case.prices
        polish = polish_sentence(prices, summary, findings.predicted)
        if prices.design and (prices.binding or polish or len(cases) == 1):
            lead = f"For {summary.describe(case.each)}" if case.each else "Top-ranked design"
            yield f"{lead}: {summary.describe(prices.design)}."
        if polish:
            yield polish
        for label, own in groupby(prices.binding, lambda price: limit_label(price, summary)):
            yield from (Item(f"  {label}: {sentence}") for sentence in limit_sentences(list(own), summary))
    if len(summary.objectives) > 1 and any(case.prices.binding for case in cases):
        yield "For each gain the design is optimized again, with the other objectives no worse than now."
    yield from _notes(cases, [case.prices.notes for case in cases], summary)


def uncertainty_blocks(findings: Findings, summary: Summary) -> Iterator[Block]:
    sampled = [case for case in findings.cases if case.uncertainty.contenders]
    contenders = [contender for case in sampled for contender in case.uncertainty.contenders]
    inputs = ", ".join(findings.uncertain_inputs)
    if contenders and all(map(_unmoved, contenders)):
        yield f"The uncertain inputs ({inputs}) move no objective of a leading design, and break no bound."
    elif sampled:
        uncertainty = sampled[0].uncertainty
        yield f"The leading designs were tried in {uncertainty.scenarios:,} scenarios of {inputs}."
        if len(findings.cases) == 1:
            yield uncertainty_sentence(uncertainty)
            yield _contender_table([({}, each) for each in uncertainty.contenders], summary)
            missed = {name: share for name, share in uncertainty.contenders[0].meets.items() if share < 1}
            if missed:
                chances = ", ".join(f"{name} in {percent(share)}" for name, share in missed.items())
                yield f"The top-ranked design meets the bound on {chances}."
        else:
            yield "Below each top-ranked design is the rival that most often beats it."
            yield _contender_table([row for case in sampled for row in _top_and_rival(case)], summary)
    yield from _notes(findings.cases, [case.uncertainty.notes for case in findings.cases], summary)


def _unmoved(contender: Contender) -> bool:
    return contender.feasible == 1 and all(band.p5 == band.p95 for band in contender.bands.values())


def _top_and_rival(case: Case) -> Iterator[tuple[dict[str, Any], Contender]]:
    top, *rivals = case.uncertainty.contenders
    yield case.each, top
    if rivals and (rival := max(rivals, key=lambda each: each.first)).first:
        yield dict.fromkeys(case.each, ""), rival


def _contender_table(rows: Sequence[tuple[dict[str, Any], Contender]], summary: Summary) -> TextTable:
    def header(name: str, suffix: str = "") -> str:
        return f"{name}\n{' '.join(filter(None, [pretty(summary.column(name).display), suffix]))}"

    def cell(name: str, value: Any) -> str:
        if value is None:
            return ""
        return (
            str(value) if isinstance(value, str | bool) else format_number(summary.column(name).shown(value))
        )

    def band(name: str, contender: Contender) -> str:
        found = contender.bands.get(name)
        return " to ".join(dict.fromkeys([cell(name, found.p5), cell(name, found.p95)])) if found else ""

    inputs = [*rows[0][0], *rows[0][1].design]
    outputs = [name for name in dict.fromkeys(n for _, c in rows for n in c.bands) if name not in inputs]
    chances = {"feasible": "feasible"}
    if any(contender.first != contender.feasible for _, contender in rows) or len(rows) > 1:
        chances["first"] = "ranks\nfirst"
        if len(summary.objectives) > 1:
            chances["first_over_weights"] = "first over\nall weights"
    return [
        [*map(header, inputs), *(header(name, "(5–95 %)") for name in outputs), *chances.values()],
        *(
            [
                *(cell(name, value) for name, value in (each | contender.design).items()),
                *(band(name, contender) for name in outputs),
                *(percent(getattr(contender, chance)) for chance in chances),
            ]
            for each, contender in rows
        ),
    ]


def _notes(cases: Sequence[Case], notes: Sequence[Sequence[str]], summary: Summary) -> Iterator[str]:
    """Each note once, with the cases that it is about unless it is about all."""
    about = defaultdict(list)
    for case, own in zip(cases, notes, strict=True):
        for note in own:
            about[note].append(case.each)
    for note, own_cases in about.items():
        labels = [summary.describe(each) for each in own_cases]
        if len(summary.each) == 1:
            (name,) = summary.each
            values = [summary.column(name).format(each[name]) for each in own_cases]
            labels = [f"{name} = {', '.join(values)}"]
        yield note if len(own_cases) == len(cases) else f"For {'; '.join(labels)}: {note}"
