"""Gathering a run, a table or a scorecard into a `TradeSpace`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.scoring.decision import Decision
from tradespace.analysis.scoring.ranking import Ranking, best_first
from tradespace.analysis.scoring.runs import from_run, shown_names
from tradespace.analysis.settings import case_texts
from tradespace.runs.run import Run, same_condition
from tradespace.study.goals.bounds import broken_bounds
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.units.columns import Column
from tradespace.tables.records.headers import split_header
from tradespace.tables.records.sheets import is_mostly_numbers

from .record import (
    BASELINE,
    BREAKS,
    CASE,
    FAILURE,
    FEASIBLE,
    KIND,
    MOST_LEVELS,
    NAME,
    NEAREST,
    PUBLISHED,
    RANK,
    ROW,
    SCORE,
    TradeSpace,
)

#: The nearest miss is looked up for so many of the cases that have nothing feasible.
MOST_MISSES = 200
_FEW_CASES = 12
_MARK_COLUMNS = (CASE, ROW, NAME, KIND, BREAKS, FAILURE)


def space_of(name: str, decisions: Sequence[Decision], run: Run | None = None) -> TradeSpace:
    """The decisions of a source are its cases. Those of a run are what `from_run` gave for it."""
    rankings = [Ranking(decision, is_brief=len(decisions) > _FEW_CASES) for decision in decisions]
    return _of_run(run, rankings) if run else _of_table(name, rankings)


def run_space(run: Run) -> TradeSpace:
    """A run under its study's own preferences."""
    return space_of(run.summary.name, from_run(run), run)


def ranked_details(rankings: list[Ranking]) -> pd.DataFrame:
    """What else describes each alternative, case by case and best first. A scorecard has nothing."""
    if (details := rankings[0].decision.details) is None:
        return pd.DataFrame()
    return details.iloc[best_first(rankings, lambda each: each.decision.places)]


def _standings(rankings: list[Ranking]) -> dict[str, Any]:
    """Our own columns for every alternative, case by case and best first."""
    return {
        CASE: np.repeat(np.arange(len(rankings)), [len(each.order) for each in rankings]),
        ROW: np.concatenate([each.order for each in rankings]),
        NAME: [each.decision.alternatives[row] for each in rankings for row in each.order.tolist()],
        RANK: best_first(rankings, lambda each: each.ranks),
        SCORE: best_first(rankings, lambda each: each.scores),
    }


def _of_run(run: Run, rankings: list[Ranking]) -> TradeSpace:
    summary, counts = run.summary, run.summary.counts
    names = shown_names(run)
    ranked = ranked_details(rankings).index
    front = (
        run.front.loc[ranked] if ranked.isin(run.front.index).all() else run.rows(ranked.tolist())
    ).assign(**_standings(rankings))

    def with_cases(rows: pd.DataFrame, wanted: Sequence[str]) -> pd.DataFrame:
        lacking = {name: np.nan for name in _stored(wanted) if name not in rows}
        return rows.assign(**lacking, **{CASE: run.case_numbers(rows.index)})

    def others(wanted: Sequence[str], most: int) -> pd.DataFrame:
        rows = run.sample(most, [*_stored(wanted), "status"])
        rows = with_cases(rows[~rows.index.isin(ranked)], wanted)
        return rows.assign(**{FEASIBLE: rows["status"] == "ok"})

    def feasible(wanted: Sequence[str]) -> Iterator[pd.DataFrame]:
        for piece in run.pieces([*_stored(wanted), "status"]):
            is_ok = (piece.pop("status") == "ok").to_numpy(bool)
            yield with_cases(piece if is_ok.all() else piece[is_ok], wanted)

    empty = [number for number, each in enumerate(rankings) if not len(each.order)]
    facts = [f"{counts}." if counts.evaluations else "No design has been evaluated yet."]
    if counts.evaluations and counts.failed == counts.evaluations:
        facts.append(f"Every design failed: {run.failures[0][0]}")
    elif not summary.complete:
        facts.append("The run has not finished.")
    if len(empty) > 1 and summary.complete:
        facts.append(f"{len(empty):,} of the {len(run.cases):,} cases have no feasible design.")
    base = summary.operating.base
    settings = {
        name: summary.study["inputs"].get(base(name), {})
        for name in summary.searched
        if name not in summary.choices
    }
    return TradeSpace(
        name=summary.name,
        facts=facts,
        columns={name: summary.column(name) for name in names},
        rankings=rankings,
        # Long vectors come last, where they crowd nothing else out of a view.
        searched=sorted(summary.searched, key=lambda name: vector_name(name) != name),
        choices=summary.choices,
        cases=[", ".join(case.values()) for case in case_texts(summary)],
        ranked=front,
        front=front,
        marks=pd.DataFrame(list(_marks(run, set(empty[:MOST_MISSES]))), columns=[*names, *_MARK_COLUMNS]),
        others=others,
        other_count=counts.ok + counts.infeasible - len(ranked),
        feasible=feasible,
        each=summary.each,
        bounds=summary.bounds,
        ranges={name: tuple(each["range"]) for name, each in settings.items() if "range" in each},
        logs=frozenset(name for name, each in settings.items() if each.get("scale") == "log"),
        run=run,
    )


def _stored(names: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys(names) if name not in (CASE, "status")]


def _marks(run: Run, empty: set[int]) -> Iterator[dict[Any, Any]]:
    for number, case in enumerate(run.cases):
        found: list[tuple[str, str, Any]] = [(BASELINE, *each) for each in run.baselines(case).items()]
        compared = [*run.summary.searched, *run.summary.objectives]
        found += [
            (PUBLISHED, label, design)
            for label, design in run.references(case).items()
            # A published design that is also a baseline is marked once.
            if not any(
                all(
                    same_condition(design.get(name), own[name])
                    for name in compared
                    if has_value(own.get(name))
                )
                for *_, own in found
            )
        ]
        if number in empty and (nearest := run.nearest_miss(case)) is not None:
            found.append((NEAREST, "Nearest to feasible", nearest))
        for kind, label, design in found:
            mark = {CASE: number, ROW: -1 if kind == PUBLISHED else design.name, NAME: label, KIND: kind}
            if kind == BASELINE and design["status"] == "failed":
                # What is left of a failed result is no figure to compare or to draw.
                yield {**design.filter(run.summary.inputs), **mark, BREAKS: [], FAILURE: design["reason"]}
            else:
                yield {**design, **mark, BREAKS: broken_bounds(run.summary.bounds, design), FAILURE: None}


def _of_table(name: str, rankings: list[Ranking]) -> TradeSpace:
    first = rankings[0].decision
    columns = {each.name: each.column for each in first.criteria}
    data: dict[str, Any] = dict(
        zip(columns, best_first(rankings, lambda each: each.decision.values).T, strict=True)
    )
    for header, values in ranked_details(rankings).items():
        short, unit = split_header(str(header))
        short, unit = (str(header), "") if short in columns else (short, unit)
        if short and short not in columns:
            columns[short], data[short] = Column(short, unit or "", unit or ""), values.to_numpy()
    rows = pd.DataFrame(data | _standings(rankings) | {FEASIBLE: True})
    dominated = best_first(rankings, lambda each: each.dominated)
    rest = [key for key in list(columns)[len(first.criteria) :] if key not in ("rank", "score")]
    numeric = [key for key in rest if pd.api.types.is_numeric_dtype(rows[key])]
    choices = {key: levels for key in rest if key not in numeric and (levels := _options(rows[key]))}
    off_front = rows[dominated]
    excluded = [each.name for ranking in rankings for each in ranking.decision.excluded]
    return TradeSpace(
        name=name,
        facts=[
            f"{len(rows):,} alternatives, {len(off_front):,} of them dominated.",
            *([f"Excluded by a requirement: {', '.join(excluded)}."] if excluded else []),
            *first.notes,
        ],
        columns=columns,
        rankings=rankings,
        searched=[key for key in rest if key in choices or (key in numeric and rows[key].nunique() > 1)],
        choices=choices,
        cases=[each.decision.name for each in rankings],
        ranked=rows,
        front=rows[~dominated],
        marks=rows.iloc[:0].reindex(columns=[*columns, *_MARK_COLUMNS]),
        others=lambda _, most: (
            off_front if len(off_front) <= most else off_front.sample(most, random_state=0)
        ),
        other_count=len(off_front),
        feasible=lambda _: [rows],
    )


def _options(cells: pd.Series) -> list[Any]:
    """A choice sorts all rows into a few groups. Remarks have gaps, or differ from row to row."""
    levels = cells.unique()
    if not 1 < len(levels) <= min(MOST_LEVELS, (len(cells) + 1) // 2) or "" in list(levels):
        return []
    return [] if is_mostly_numbers(cells.iloc[:100].tolist()) else sorted(levels, key=str)
