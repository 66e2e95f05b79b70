"""Earlier runs' fronts through the last run's model, so that like is compared with like."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tradespace.analysis.comparison import RunComparison, in_units_of
from tradespace.analysis.explanation.predicted import wants_surrogate
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.outline import thin
from tradespace.analysis.trade_space.record import ROW, Design, TradeSpace
from tradespace.errors import InputError, located
from tradespace.evaluation.rows import Rows
from tradespace.runs.case import Case
from tradespace.study.goals.dominance import nondominated

from .answering import ModelAnswers, Tell

#: The most designs of each run: for a quick model, for another, and for a slow one.
_QUICK, _OTHER, _SLOW = 20_000, 200, 10


@dataclass(frozen=True, eq=False)
class Recheck:
    """One case of an earlier run. Figures are in the last run's units."""

    run: str
    case: str
    on_front: int
    #: What the last model gives for the designs that were tried, by their numbers in their own run.
    results: pd.DataFrame
    #: How many of them are feasible, and beaten by no design of the last run.
    unbeaten: int
    #: The recommended design as it was printed, and what the last model gives for it.
    winner: tuple[Design, Design] | None


def rechecks(comparison: RunComparison, tell: Tell) -> list[Recheck]:
    *earlier, (newest, last) = comparison.spaces.items()
    assert last.run
    if not last.run.summary.has_model:
        raise InputError(f"{newest}: it has no model to recheck with; name the run of a model last")
    answers, cases = ModelAnswers.of(last.run, tell), comparison.case_names[newest]
    most = _QUICK if last.run.summary.is_quick else _SLOW if wants_surrogate(last.run) else _OTHER
    asked, batches = [], []
    for label, space in earlier:
        for case in space.top_designs:
            name = comparison.case_names[label][case]
            if name not in cases and cases != [""]:
                continue
            share = max(most // answers.study.evaluations_per_design // len(space.top_designs), 1)
            designs = in_units_of(last, replace(space, front=_spread(space, case, share)))
            there = cases.index(name) if name in cases else 0
            with located(label):
                batches.append(_as_rows(Case(answers.study, there), [*space.searched, *space.each], designs))
            asked.append((label, name, space, case, there, designs))
    if not asked:
        raise InputError(f"no earlier run has a feasible design for a case of {newest}")
    found = []
    for (label, name, space, case, there, designs), results in zip(asked, answers(batches), strict=True):
        results = results.set_axis(designs.index)
        own, theirs = (last.losses(x) for x in (results[results["status"] == "ok"], last.front_of(there)))
        unbeaten = nondominated(np.vstack([own, theirs]))[: len(own)].sum() if len(own) else 0
        winner = (
            tuple(x[:1].to_dict("records")[0] for x in (designs, results)) if space.names_winner else None
        )
        found.append(Recheck(label, name, len(space.front_of(case)), results, int(unbeaten), winner))
    return found


def _spread(space: TradeSpace, case: int, most: int) -> pd.DataFrame:
    """The recommended design as it was printed, and then an even spread of the rest of the front."""
    front = space.front_of(case)
    rest = (
        front[1:].iloc[thin(space.losses(front[1:]), most - 1)[: most - 1]]
        if most > 1 and len(front) > 1
        else front[:0]
    )
    first = pd.DataFrame([Recommendation(space, case).printed or space.top_designs[case]], front.index[:1])
    return pd.concat([x for x in (first[front.columns], rest) if len(x)]).drop(columns=ROW)


def _as_rows(case: Case, searched: list[str], designs: pd.DataFrame) -> Rows:
    """Each design keeps the inputs that its own run `searched`, even one that the last study fixes."""
    study = case.study
    for name in (
        name for name in (*study.searched, *searched) if name in study.inputs and name not in designs
    ):
        raise InputError(
            f"the last model needs {name}, which its designs lack or have in another kind of unit"
        )
    for name in study.searched.keys() & study.catalogues.keys():
        for part in sorted(set(designs[name].dropna()) - set(study.catalogues[name].parts)):
            raise InputError(f"its {name} '{part}' is not in the last run's catalogue")
    own = {x: designs[x].fillna(study.fixed[x]).to_numpy() for x in searched if x in study.fixed}
    rows = case.designs_in(designs, len(designs)).only(study.searched).with_columns(own)
    inactive = study.inactive(rows.values, len(rows))
    if lacking := [x for x in study.searched if (designs[x].isna() & ~inactive.get(x, np.False_)).any()]:
        raise InputError(f"the last model needs {lacking[0]}, which is inactive in some of its designs")
    return rows
