"""Why each other option lost: by its best design or, where it has no feasible one, by its nearest miss."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tradespace.analysis.trade_space.record import CASE, NAME, RANK, Design, TradeSpace, designs_in
from tradespace.analysis.without_model import study_without_model
from tradespace.analysis.wording import title
from tradespace.evaluation.pipeline import input_violation, with_derived
from tradespace.names import joined
from tradespace.runs.case import Case
from tradespace.runs.run import Run
from tradespace.study.goals.bounds import broken_bounds
from tradespace.study.goals.judge import PENALTY, Judge
from tradespace.study.refining import COARSE

from .choices import contenders
from .descriptions import describe, differences, has_value
from .margins import breach

#: Of a longer list, such as a catalogue, a search tries only some, and only the leaders are named.
_MOST_OPTIONS, _LEADERS = 12, 6
#: With fewer designs than this for each other input, an option's best may be far from what it can do.
_FAIR_TRIES = 10
_MISS = "\0miss"


@dataclass(frozen=True)
class Rival:
    #: Such as 'material copper', or an alternative's own name.
    label: str
    state: Literal["feasible", "infeasible", "unknown"]
    why: str
    #: Its best design, or its nearest miss.
    design: Design | None = None
    #: Whether so few of its designs were tried that it may be much better than it looks.
    is_barely_tried: bool = False


def rivals_of(space: TradeSpace, case: int) -> list[Rival]:
    """The nearest first."""
    winner, decision = space.top_designs.get(case), space.rankings[case].decision
    if decision.choices is None:
        return [
            *(_beaten(space, case, x[NAME], x) for x in designs_in(space.ranked_of(case)[1 : _LEADERS + 1])),
            *(Rival(each.name, "infeasible", each.reason) for each in decision.excluded),
        ]
    designs, places, lacking = contenders(space, case), [], list[Rival]()
    for name, options in space.choices.items():
        firsts = np.flatnonzero(~designs[name].duplicated() & designs[name].notna())
        places += [
            (place, name)
            for place in firsts[firsts > 0][: None if len(options) <= _MOST_OPTIONS else _LEADERS]
        ]
        if space.run and len(options) <= _MOST_OPTIONS:
            found = set(designs[name].iloc[firsts])
            others = _without_best(space, case, name, [x for x in options if x not in found], winner)
            lacking += [_with_doubt(space, case, name, each) for each in others]
    best = [(name, designs_in(designs.iloc[[place]])[0]) for place, name in sorted(places)]
    beaten = [
        _with_doubt(space, case, name, _beaten(space, case, _label(space, name, design[name]), design))
        for name, design in best
    ]
    return beaten + sorted(lacking, key=lambda each: each.design[_MISS] if each.design else np.inf)


def _label(space: TradeSpace, choice: str, option: Any) -> str:
    return describe([(space.column(choice), option)])


def _beaten(space: TradeSpace, case: int, label: str, design: Design) -> Rival:
    decision = space.rankings[case].decision
    found = differences(space.criteria, design, space.top_designs[case])
    spans = dict(zip(space.objectives, decision.half_spans, strict=True))
    telling = sorted(
        found,
        key=lambda x: (
            -x.criterion.weight * abs(x.amount) / (x.criterion.worth or spans[x.criterion.name] or 1)
        ),
    )
    gains, costs = ([title(x.criterion.name) for x in telling if x.is_gain == side] for side in (True, False))
    if not costs:
        why = "it is as good"
    elif design.get(RANK) == 1 and gains:
        why = f"it ties: it gains in {joined(gains, 2)}, and loses as much in {joined(costs, 2)}"
    elif len(space.criteria) == 1:
        why = f"behind by {found[0].size}"
    elif gains:
        why = f"gains in {joined(gains, 2)}, but loses more in {joined(costs, 2)}"
    elif len(costs) == len(space.criteria):
        why = f"worse in every {'objective' if space.run else 'criterion'}"
    else:
        why = f"worse in {joined(costs, 3)}"
    return Rival(label, "feasible", why, design)


def _with_doubt(space: TradeSpace, case: int, choice: str, rival: Rival) -> Rival:
    run, design = space.run, rival.design
    if not (run and design) or run.convergence[case].state == "exhausted":
        return rival
    count = _tries(space, run)[case, choice, design[choice]]
    if count >= _FAIR_TRIES * sum(has_value(design[name]) for name in space.searched if name != choice):
        return rival
    tried = "1 design with it was" if count == 1 else f"{count:,} designs with it were"
    return replace(rival, why=f"{rival.why}; only {tried} tried", is_barely_tried=True)


def _tries(space: TradeSpace, run: Run) -> Counter[tuple[int, str, Any]]:
    """The number of designs, by case, choice and option."""
    if "tries" not in space.memo:
        counts: Counter[tuple[int, str, Any]] = Counter()
        for piece in run.pieces(list(space.choices)):
            for name in space.choices:
                sizes = piece.groupby([run.case_numbers(piece.index), name], sort=False).size()
                counts.update({(case, name, option): size for (case, option), size in sizes.items()})
        space.memo["tries"] = counts
    return space.memo["tries"]


def _without_best(
    space: TradeSpace, case: int, choice: str, options: list[Any], winner: Design | None
) -> Iterator[Rival]:
    run = space.run
    assert run
    tried = _least_misses(space, run).get((case, choice), {}) if options else {}
    # A choice that is inactive throughout this case has no options here.
    for option in options if tried else ():
        label, design = _label(space, choice, option), tried.get(option)
        if COARSE in run.summary.study and (winner or not design):
            yield Rival(label, "unknown", "not finished on the fine setting")
        elif design is None:
            yield _untried(
                space, run, case, {**(winner or next(iter(tried.values()))), choice: option}, label
            )
        elif design["status"] == "ok":
            yield Rival(label, "unknown", "its results were not confirmed by fresh repeats")
        elif design["status"] == "failed":
            yield Rival(label, "infeasible", f"the model failed on every design: {design['reason']}")
        else:
            broken = [breach(space, x, design) for x in broken_bounds(run.summary.bounds, design)]
            why = f"its nearest miss breaks {', and '.join(broken[:2])}" if broken else design["reason"]
            yield Rival(label, "infeasible", f"none is feasible; {why}", design)


def _untried(space: TradeSpace, run: Run, case: int, design: Design, label: str) -> Rival:
    """A design that breaks a constraint on inputs is never stored, so the constraint is worked out here."""
    if run.summary.screened:
        if "study" not in space.memo:
            space.memo["study"] = study_without_model(run)
        study = space.memo["study"]
        rows = Case(study, case).one(design)
        if input_violation(study, rows)[0]:
            row = with_derived(study, rows).row()
            if broken := [breach(space, bound, row) for bound in broken_bounds(study.input_bounds, row)]:
                return Rival(label, "infeasible", f"none was evaluated; here it breaks {broken[0]}")
    return Rival(label, "unknown", "no design with it was evaluated")


def _least_misses(space: TradeSpace, run: Run) -> dict[tuple[int, str], dict[Any, Design]]:
    """By case and choice, for each option that was tried: its design that breaks the bounds least."""
    if "least misses" not in space.memo:
        judge = Judge({}, run.summary.bounds)
        choices = [name for name, options in space.choices.items() if len(options) <= _MOST_OPTIONS]
        judged = judge.reads(run.front.columns)

        def least(rows: pd.DataFrame) -> pd.DataFrame:
            picks = [rows.groupby([CASE, name], sort=False)[_MISS].idxmin() for name in choices]
            return rows.loc[np.unique(np.concatenate(picks)).astype(int)]

        pieces = []
        for piece in filter(len, run.pieces(list(dict.fromkeys([*choices, *judged, "status"])))):
            columns = {name: piece[name].to_numpy() for name in judged if name in piece}
            excess = np.fmax(judge(columns, len(piece)).constraints, 0).sum(axis=1)
            # One that is set aside for another reason than a bound comes after every true miss.
            states = [piece["status"] == "ok", piece["status"] == "failed", excess > 0]
            miss = np.select(states, [0, 2 * PENALTY, excess], PENALTY)
            pieces.append(least(piece[choices].assign(**{_MISS: miss, CASE: run.case_numbers(piece.index)})))
        found: dict[tuple[int, str], dict[Any, Design]] = {}
        if pieces and len(best := least(pd.concat(pieces)).sort_values(_MISS, kind="stable")):
            for design in designs_in(run.rows(best.index.tolist()).join(best[[CASE, _MISS]])):
                for name in (name for name in choices if has_value(design[name])):
                    found.setdefault((design[CASE], name), {}).setdefault(design[name], design)
        space.memo["least misses"] = found
    return space.memo["least misses"]
