"""A stored run as decisions, one for each case. No model is called."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from tradespace.analysis.settings import case_texts
from tradespace.errors import InputError
from tradespace.names import find_name
from tradespace.runs.run import Run
from tradespace.runs.summary import Summary
from tradespace.study.goals.dominance import losses_of, nondominated_within

from .decision import Criterion, Decision, directions
from .methods import DEFAULT_METHOD

BOOKKEEPING = ("status", "reason")


def shown_names(run: Run) -> list[str]:
    """The table's columns, less the curves that it does not keep, and the plain one of whatever differs
    between operating cases on the front."""
    front, cases = run.front, run.summary.operating
    differing = {name for name in front.columns if cases.is_summary(name, front) and front[name].isna().any()}
    curves = {*run.summary.series, *run.summary.series.values()}
    unkept = {name for name in front.columns if cases.base(name) in curves and front[name].isna().all()}
    return [
        name
        for name in front.columns
        if name not in BOOKKEEPING and name not in differing and name not in unkept
    ]


def criteria_of(summary: Summary, upward: Mapping[str, bool] | None = None) -> tuple[Criterion, ...]:
    """The objectives, or the columns in `upward`, with the preferences of the study that still apply."""
    objectives = summary.upward
    upward = upward or objectives
    has_worth = set(upward) <= set(summary.worth) and summary.score_method == DEFAULT_METHOD
    return tuple(
        Criterion(
            name,
            maximize,
            summary.weights.get(name, 1.0),
            summary.column(name).unit,
            display=summary.column(name),
            worth=summary.worth[name] if has_worth else None,
            ends=summary.scales.get(name) if maximize == objectives.get(name) else None,
        )
        for name, maximize in upward.items()
    )


def bare_decisions(run: Run, designs: pd.DataFrame, criteria: tuple[Criterion, ...]) -> list[Decision]:
    """One for each case, with only what it takes to rank it. `designs` are sorted by their numbers."""
    values = designs[[each.name for each in criteria]].to_numpy(float)
    edges = np.searchsorted(run.case_numbers(designs.index), np.arange(len(run.cases) + 1))
    return [
        Decision("", (), criteria, values[start:end], run.summary.score_method, places=np.arange(start, end))
        for start, end in pairwise(edges)
    ]


def from_run(run: Run, minimize: Sequence[str] = (), maximize: Sequence[str] = ()) -> list[Decision]:
    """The alternatives are the feasible designs that are non-dominated on the criteria.

    With criteria other than the objectives, the best design may lie off the stored front, so the front is
    found again among all evaluations.
    """
    summary = run.summary
    names = shown_names(run)
    upward = summary.upward | directions(
        minimize, maximize, lambda name: find_name(name, names, "output or input")
    )
    criteria = criteria_of(summary, upward)
    notes = [] if summary.complete else ["The run has not finished; this ranks what it has stored so far."]
    designs = run.front
    if upward != summary.upward:
        designs = _front_again(run, upward, notes)
        notes.append("For these criteria, the front was found again among all feasible designs.")
    if summary.worth and not criteria[0].worth:
        notes.append("The study's own worth does not cover this ranking, so it is set aside.")

    # Gathered once and then cut into cases, of which there may be thousands.
    designs = designs.sort_index()
    details = shown_columns(summary, designs.drop(columns=list(upward)))
    alternatives = np.array([f"design {number}" for number in designs.index.tolist()], object)
    inputs = {summary.column(name): np.array(settings(designs[name]), object) for name in summary.searched}
    codes = [pd.factorize(designs[name])[0] for name in summary.choices]
    choices = np.array(codes).reshape(len(codes), len(designs)).T
    return [
        replace(
            bare,
            name=", ".join(f"{name} = {text}" for name, text in case.items()) or summary.name,
            alternatives=alternatives[bare.places].tolist(),
            details=details,
            inputs={column: each[bare.places].tolist() for column, each in inputs.items()},
            choices=choices[bare.places],
            notes=tuple(notes),
            assumed=summary.preferences_assumed and any(each.fixed_ends for each in criteria),
            names_winner=summary.ranked,
        )
        for case, bare in zip(case_texts(summary), bare_decisions(run, designs, criteria), strict=True)
    ]


def shown_columns(summary: Summary, designs: pd.DataFrame) -> pd.DataFrame:
    """As people see them: in display units, with headers like `mass [kg]`."""
    columns = [summary.column(name) for name in designs.columns if name not in BOOKKEEPING]
    return pd.DataFrame({each.header: each.shown(designs[each.name]) for each in columns}, designs.index)


def settings(column: pd.Series) -> list[object]:
    """Plain values, with None where an input is inactive."""
    return column.astype(object).where(column.notna(), None).tolist()


def _front_again(run: Run, upward: Mapping[str, bool], notes: list[str]) -> pd.DataFrame:
    criteria, leaders, lacking = list(upward), [], 0

    def front_of(table: pd.DataFrame) -> pd.DataFrame:
        return table[nondominated_within(losses_of(table, upward), run.case_numbers(table.index))]

    for piece in run.pieces(list(run.front.columns)):
        table = piece[piece["status"] == "ok"].reindex(columns=run.front.columns)
        for name in criteria:
            if table[name].count() and not pd.api.types.is_numeric_dtype(table[name].infer_objects()):
                raise InputError(f"'{name}' is a label and not a number, so it cannot be a criterion")
        known = np.isfinite(table[criteria].to_numpy(float)).all(axis=1)
        lacking += int((~known).sum())
        leaders.append(front_of(table[known]))
    if lacking:
        notes.append(f"Left out {lacking:,} feasible designs that lack a value for a criterion.")
    return front_of(pd.concat([each for each in leaders if len(each)] or [run.front[:0]]))
