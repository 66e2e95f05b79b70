"""Several runs side by side: what differs, their fronts together, and how the recommendation moved."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.runs.run import Run
from tradespace.runs.summary import Summary
from tradespace.study.definition import each_case
from tradespace.study.goals.dominance import losses_of, nondominated_within
from tradespace.study.goals.roundoff import without_residue
from tradespace.study.units.columns import Column
from tradespace.units import convert

from .recommendation.descriptions import Difference, differences
from .recommendation.record import Recommendation
from .scoring.decision import Criterion
from .settings import input_text, stated_bounds
from .trade_space.record import CASE, ROW, Design, TradeSpace
from .trade_space.sources import run_space
from .wording import amount_text, title

#: Columns of the joint front: a design's run, and whether it is beaten by no design of any run.
RUN, UNBEATEN = "\0run", "\0unbeaten"
RECHECK_HINT = " --recheck finds out."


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
    return RunComparison(
        spaces,
        _differing([run.summary for run in runs.values()]),
        criteria,
        front,
        list(_moves(spaces, fronts, criteria, cases)),
        list(_notes(runs, criteria, cases)),
        cases,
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
        printed = pd.DataFrame(
            [Recommendation(space, case).printed for case in winners], columns=space.front.columns
        )
        shown = {x[CASE]: x for x in in_units_of(first, replace(space, front=printed)).to_dict("records")}
        for case, name in enumerate(cases[label]):
            design, found = winners.get(case), Recommendation(space, case)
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
    if _models_differ(summaries):
        yield (
            "The models differ, so a gain may come from the model and not from the design. "
            "\"Unbeaten\" compares each model's own figures: under another run's model, "
            "the same design may be worse, or infeasible." + RECHECK_HINT
        )


def _models_differ(summaries: list[Summary]) -> bool:
    if not _hashes_compare(summaries):
        return len({each.problem for each in summaries}) > 1
    files = {file for each in summaries for file in each.data_files.items()}
    return len({each.model_hash for each in summaries}) > 1 or len(dict(files)) < len(files)


def _hashes_compare(summaries: list[Summary]) -> bool:
    """A run that stayed in memory has no hash of its model, and each folder format hashes in its own way."""
    return all(each.model_hash and each.format_version == summaries[0].format_version for each in summaries)


def _changed_models(summaries: list[Summary]) -> dict[str, list[str]]:
    """Each file that differs or else its model, with a number for each version of it."""
    found: dict[str, list[str]] = {}
    for model in dict.fromkeys(name for summary in summaries for name in summary.records):
        records = [summary.records.get(model) for summary in summaries]
        of = f" of {model}" * bool(model)
        hashes = [
            {f"model file {name}{of}": content for name, content in each.files.items()}
            | {f"data file {name}{of}": content for name, content in each.data_files.items()}
            if each
            else {}
            for each in records
        ]
        # An earlier release did not record a model's own files.
        is_recorded = all(each and each.files for each in records)
        keys = dict.fromkeys(key for own in hashes for key in own if is_recorded or key.startswith("data"))
        files = {key: texts for key in keys if (texts := _versions([own.get(key) for own in hashes]))}
        whole = _versions([each and each.model_hash for each in records])
        is_named = any(key.startswith("model") for key in files) and all(records)
        found |= {f"model {model}".strip(): whole} if whole and not is_named else {}
        found |= files if all(records) else {}
    return found


def _versions(hashes: list[Any]) -> list[str]:
    """Empty where all are the same."""
    distinct = list(dict.fromkeys(filter(None, hashes)))
    texts = [f"version {distinct.index(each) + 1}" if each else "not used" for each in hashes]
    return texts if len(set(texts)) > 1 else []


def _differing(summaries: list[Summary]) -> dict[str, list[str]]:
    """Values are compared exactly. Where rounding hides a difference, the stored value is shown."""
    everything = [dict(_settings(summary)) for summary in summaries]
    found = _changed_models(summaries) if _hashes_compare(summaries) else {}
    for key in dict.fromkeys(key for settings in everything for key in settings):
        values, texts = zip(*(settings.get(key, (None, "not set")) for settings in everything), strict=True)
        if any(value != values[0] for value in values):
            is_hidden = len(set(texts)) == 1
            found[key] = [f"{value!s:.70}" for value in values] if is_hidden else list(texts)
            if len(set(found[key])) == 1:
                found[key] = [
                    text if value == values[0] else f"{text} (changed)"
                    for value, text in zip(values, texts, strict=True)
                ]
    return found


def _settings(summary: Summary) -> Iterator[tuple[str, tuple[Any, str]]]:
    """Each key as a study spells it, with its stored value and its text."""
    study = summary.study
    yield "problem", (summary.problem, summary.problem)
    yield from (
        (f"inputs.{name}", (value, input_text(summary, name))) for name, value in study["inputs"].items()
    )
    for name, value in study["constraints"].items():
        column = summary.column(name)
        bounds = [
            each.describe(column)
            for each in stated_bounds(summary)
            if each.name == name and each.kind == "constraint"
        ]
        yield f"constraints.{name}", (value, ", ".join(bounds) or str(value))
    for label, design in study.get("baselines", {}).items():
        for name, value in design.items():
            yield f"baselines.{label}.{name}", (value, summary.column(name).format(value))
    for name, amount in summary.worth.items():
        yield f"score.worth.{name}", (amount, amount_text(summary.column(name), amount))
    for name, ends in summary.scales.items():
        yield f"score.scales.{name}", (ends, " to ".join(map(summary.column(name).format, ends)))
    score = {key: value for key, value in study["score"].items() if key not in ("worth", "scales")}
    for table, entries in (study | {"score": score}).items():
        if table not in ("inputs", "constraints", "units", "baselines") and isinstance(entries, dict):
            yield from _flattened(table, entries)


def _flattened(key: str, value: Any) -> Iterator[tuple[str, tuple[Any, str]]]:
    if not isinstance(value, dict):
        yield key, (value, f"{value:g}" if isinstance(value, float) else str(value))
        return
    for name, each in value.items():
        yield from _flattened(f"{key}.{name}", each)
