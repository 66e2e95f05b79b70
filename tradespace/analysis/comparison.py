"""Several runs side by side: what differs, their fronts together, and how the recommendation moved."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.runs.run import Run
from tradespace.study.definition import each_case
from tradespace.study.goals.dominance import losses_of, nondominated_within
from tradespace.study.goals.roundoff import without_residue
from tradespace.study.units.columns import Column
from tradespace.units import convert

from .recommendation.descriptions import Difference, differences
from .recommendation.record import Recommendation
from .scoring.decision import Criterion
from .study_changes import differing_settings, models_differ
from .trade_space.record import CASE, ROW, Design, TradeSpace
from .trade_space.sources import run_space
from .wording import title

#: Columns of the joint front: a design's run, and whether it is beaten by no design of any run.
RUN, UNBEATEN = "\0run", "\0unbeaten"
_MODELS_DIFFER = (
    "The models differ, or their data, so a gain may come from those and not from the design. "
    "\"Unbeaten\" compares each model's own figures: under another run's model, "
    "the same design may be worse, or infeasible."
)


@dataclass(frozen=True)
class Move:
    """One run's recommendation for one case, against the first run's."""

    run: str
    case: str
    recommendation: Recommendation
    #: The searched inputs that it has changed, in words. None where there is nothing to compare it with.
    changed: str | None
    differences: tuple[Difference, ...]
    #: The same between the two designs as they are printed.
    seen: tuple[Difference, ...] = ()


@dataclass(frozen=True, eq=False)
class RunComparison:
    spaces: dict[str, TradeSpace]
    #: For each key of the studies that differs, what it says in each run.
    settings: dict[str, list[str]]
    #: The first run's objectives that every run has a value for.
    criteria: tuple[Criterion, ...]
    #: Every run's front in the first run's units, with RUN, UNBEATEN, its case's name and its row's number.
    front: pd.DataFrame
    moves: list[Move]
    notes: list[str]
    #: For each run. Cases with the same values have the same name.
    case_names: dict[str, list[str]]
    models_differ: bool


def compare_runs(runs: Mapping[str, Run]) -> RunComparison:
    """The first run is the reference."""
    spaces = {label: run_space(run) for label, run in runs.items()}
    first = next(iter(spaces.values()))
    fronts = {label: in_units_of(first, space) for label, space in spaces.items()}
    criteria = tuple(each for each in first.criteria if all(each.name in rows for rows in fronts.values()))
    cases = _case_names(spaces)
    frames = [
        rows.assign(**{RUN: label, CASE: [cases[label][case] for case in rows[CASE]], ROW: rows.index})
        for label, rows in fronts.items()
    ]
    front = pd.concat([rows for rows in frames if len(rows)] or frames[:1], ignore_index=True)
    losses = losses_of(front, {each.name: each.maximize for each in criteria})
    front[UNBEATEN] = nondominated_within(losses, pd.factorize(front[CASE])[0]) if criteria else False
    summaries = [run.summary for run in runs.values()]
    is_changed = models_differ(summaries)
    return RunComparison(
        spaces,
        differing_settings(summaries),
        criteria,
        front,
        list(_moves(spaces, fronts, criteria, cases)),
        [*_notes(runs, criteria, cases), *[_MODELS_DIFFER] * is_changed],
        cases,
        is_changed,
    )


def _case_names(spaces: dict[str, TradeSpace]) -> dict[str, list[str]]:
    """For each run. Two cases get the same name exactly where they have the same values."""
    names: dict[frozenset[Any], str] = {frozenset(): ""}
    columns: dict[str, Column] = {}
    cases = {}
    for label, space in spaces.items():
        columns = {name: space.column(name) for name in space.each} | columns
        each = {
            name: [_comparable(value, space.column(name), columns[name]) for value in values]
            for name, values in space.each.items()
        }
        taken, own = set(names.values()), (ranking.decision.name for ranking in space.rankings)
        cases[label] = [
            names.setdefault(frozenset(case.items()), f"{name} (in {label})" if name in taken else name)
            for case, name in zip(each_case(each), own, strict=True)
        ]
    return cases


def _comparable(value: Any, source: Column, target: Column) -> Any:
    """A label as it is, and a number in the target's unit if it can be, less the round-off of converting."""
    if isinstance(value, str):
        return value
    with suppress(InputError):
        value, source = convert(value, source.unit, target.unit, target.difference), target
    return float(f"{without_residue(float(value)):.12g}"), source.unit


def in_units_of(first: TradeSpace, space: TradeSpace) -> pd.DataFrame:
    """A column whose unit is of another kind is left out."""
    front = space.front.copy()
    for name in first.columns.keys() & space.columns.keys():
        source, target = space.columns[name], first.columns[name]
        if source.unit != target.unit:
            try:
                front[name] = convert(
                    front[name].to_numpy(float), source.unit, target.unit, target.difference
                )
            except (InputError, ValueError):
                del front[name]
    return front


def _moves(
    spaces: dict[str, TradeSpace],
    fronts: dict[str, pd.DataFrame],
    criteria: tuple[Criterion, ...],
    cases: dict[str, list[str]],
) -> Iterator[Move]:
    first = next(iter(spaces.values()))
    references: dict[str, tuple[Design, Design] | None] = {}
    for label, space in spaces.items():
        tops = fronts[label].drop_duplicates(CASE)[: None if space.names_winner else 0]
        winners = {design[CASE]: design for design in tops.to_dict("records")}
        recommended = [Recommendation(space, case) for case in range(len(cases[label]))]
        printed = pd.DataFrame([recommended[case].printed for case in winners], columns=space.front.columns)
        shown = {x[CASE]: x for x in in_units_of(first, replace(space, front=printed)).to_dict("records")}
        for case, name in enumerate(cases[label]):
            design, found = winners.get(case), recommended[case]
            reference = references.get(name, references.get(""))
            if space is first:
                references[name] = (design, shown[case]) if design else None
            if space is first or not (design and reference):
                yield Move(label, name, found, None, ())
                continue
            changed = joined(list(_changes(first, space, reference[1], shown[case])), 6)
            stored, seen = (
                differences(criteria, *x) for x in zip((design, shown[case]), reference, strict=True)
            )
            yield Move(label, name, found, changed, stored, seen)


def _changes(first: TradeSpace, space: TradeSpace, reference: Any, design: Any) -> Iterator[str]:
    for name in dict.fromkeys([*space.searched, *first.searched]):
        if name not in design:
            yield f"no {title(name)}"
        elif name not in first.columns:
            yield f"{title(name)} {space.describe(name, design[name])} as a new input"
        elif (new := first.describe(name, design[name])) != (old := first.describe(name, reference[name])):
            yield f"{title(name)} {new} in place of {old}"


def _notes(
    runs: Mapping[str, Run], criteria: tuple[Criterion, ...], cases: dict[str, list[str]]
) -> Iterator[str]:
    summaries = [run.summary for run in runs.values()]
    yield from (f"{label} has not finished." for label, run in runs.items() if not run.summary.complete)
    if not criteria:
        yield "The runs share none of the first run's objectives, so their fronts cannot be compared."
    elif any(each.objectives != summaries[0].objectives for each in summaries) or len(criteria) < len(
        summaries[0].objectives
    ):
        names = ", ".join(title(each.name) for each in criteria)
        yield f"The objectives differ. The fronts are compared on these of the first run's: {names}."
    if len(set(map(frozenset, cases.values()))) > 1:
        yield "The runs have different cases. Designs are compared only within a case."
