"""Saying how a search ended, from what it has shown: first-order conditions, or else its recent gain."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from tradespace.names import joined
from tradespace.runs.case import Case
from tradespace.runs.run import Run
from tradespace.runs.summary import Convergence
from tradespace.search.contract import Search
from tradespace.search.local.descent import NEARBY, NEGLIGIBLE
from tradespace.study.definition import Study
from tradespace.study.goals.dominance import losses_of
from tradespace.study.units.columns import rough_percent

from .gains import Best, Gains
from .stops import Stops, meets_target

#: A search that has gained more than this in the last quarter of its designs is still improving.
_IMPROVING = 1e-3
_LOCAL = "That is local: a better design may lie elsewhere."


@dataclass
class Evidence:
    case: Case
    search: Search
    gains: Gains
    stops: Stops
    #: The designs that count against the budget.
    spent: int
    #: If no design is left to try, the words for that.
    exhausted: str

    def verdict(self) -> Convergence:
        study, stops = self.case.study, self.stops
        if stops.on_target is not None:
            return Convergence(state="target", reason=self._on_target(), carry_on=["search.target={}"])
        if self.exhausted:
            return Convergence(state="exhausted", reason=f"The search tried everything. {self.exhausted}")
        swept = Convergence.unknown("a sweep spreads its designs over the ranges, and refines none of them.")
        found = self._from_results() if self.search.learns else swept
        if stops.out_of_patience and (patience := study.search.patience):
            found.reason += f" It stopped after {patience:,} evaluations with no gain, which is its patience."
            found.carry_on = [f"search.patience={2 * patience}"]
        return found

    def _on_target(self) -> str:
        study = self.case.study
        reached = zip(study.objectives, np.asarray(self.stops.on_target) * study.judge.signs, strict=True)
        values = [
            f"{x} = {study.columns[x].format(value)}" for x, value in reached if x in study.search.target
        ]
        return f"The search met its target, with {joined(values)}, and stopped. Better designs may exist."

    def _from_results(self) -> Convergence:
        spent, gains, space = self.spent, self.gains, self.case.space
        # A gradient is many designs with no gain, so the recent past must be longer than one.
        recent = min(max(-(-spent // 4), 2 * (space.dimensions + 1)), spent)
        half, lately, now = gains.best(spent // 2), gains.best(spent - recent), gains.best()
        gain, window = gains.between(lately, now), f"its last {self._evaluations(recent)}"
        settled = self.search.settled
        if self._is_optimum(now) and (not space.levels.any() or settled or gain <= gains.negligible):
            held = ", with its choices and steps held," * bool(space.levels.any())
            return _converged(
                f"by the slopes at the best design{held} no change of {rough_percent(NEARBY)} in the "
                f"inputs gains {rough_percent(NEGLIGIBLE)}."
            )
        if settled:
            return Convergence.unknown(settled)
        if gain > _IMPROVING and now.violation < np.inf:
            return self._improving(self._gain_in_words(lately, now, gain), window)
        if not len(now.front):
            return Convergence.unknown(f"it found nothing feasible, and came no nearer in {window}.")
        if self.search.task.noisy:
            return Convergence.unknown(f"it gained little in {window}, but noise can hide a gain.")
        idle = spent - spent // 2
        if (
            idle >= self.search.trial_length * (space.dimensions + 1)
            and gains.between(half, now) <= gains.negligible
        ):
            return _converged(
                f"it gained less than {rough_percent(gains.negligible)} "
                f"in its last {self._evaluations(idle)}."
            )
        return Convergence.unknown(
            f"it gained less than {rough_percent(_IMPROVING)} in {window}, which is too few to be sure."
        )

    def _is_optimum(self, best: Best) -> bool:
        if best.front.shape != (1, 1) or self.search.task.noisy:
            return False
        return bool(
            abs(best.front[0, 0] - self.search.optimum) <= 2 * NEGLIGIBLE * self.gains.sizes(best.front[0])[0]
        )

    def _gain_in_words(self, before: Best, after: Best, gain: float) -> str:
        if not len(after.front):
            return f"nothing is feasible yet, but the nearest miss shrank by {rough_percent(gain)}"
        if not len(before.front):
            return "it first found a feasible design"
        if len(objectives := list(self.case.study.objectives)) > 1:
            return f"the front's hypervolume grew by {rough_percent(min(gain, 1))}"
        column, change = self.case.study.columns[objectives[0]], before.front[0, 0] - after.front[0, 0]
        return (
            f"{objectives[0]} improved by {column.format(change, difference=True)}"
            + f" ({rough_percent(gain)})" * (gain < 1)
        )

    def _improving(self, what: str, window: str) -> Convergence:
        study = self.case.study
        key, budget = "search.budget", 2 * study.search.budget
        if study.coarse:
            slopes = (self.case.space.dimensions + 1) * study.evaluations_per_design
            key, budget = "search.refine.budget", max(budget, study.search.budget + 2 * slopes)
        reason = f"The search was still improving: {what} in {window}."
        return Convergence(state="improving", reason=reason, carry_on=[f"{key}={budget}"])

    def _evaluations(self, designs: int) -> str:
        count = designs * self.case.study.evaluations_per_design
        return "evaluation" if count == 1 else f"{count:,} evaluations"


def final_verdicts(
    study: Study, run: Run, found: Mapping[int, Convergence], unfinished: Collection[int]
) -> list[Convergence]:
    """By case, once the answer has been checked. `unfinished` are those that the time limit broke off."""
    verdicts, on_target = [], set[int]()
    if study.search.target and len(front := run.front):
        on_target.update(
            run.case_numbers(front.index[meets_target(study, losses_of(front, run.summary.upward))])
        )
    for number in range(len(study.cases)):
        verdict = found.get(number)
        if not study.model.callable:
            verdict = Convergence.unknown(
                "there is no model, so these are only the best of the results at hand."
            )
        elif verdict is None or number in unfinished:
            verdict = verdict or Convergence.unknown("the time limit came before it began.")
            verdict.carry_on = []
        elif verdict.state == "target" and number not in on_target:
            verdict = Convergence.unknown("a design seemed to meet its target, but no checked design does.")
            verdict.carry_on = ["search.target={}"]
        verdicts.append(verdict)
    return verdicts


def _converged(why: str) -> Convergence:
    return Convergence(state="converged", reason=f"The search converged: {why} {_LOCAL}")
