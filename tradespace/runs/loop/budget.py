"""A case's budget, in designs: what its search may spend, and what is kept for fresh repeats."""

from collections.abc import Sequence

from tradespace.study.definition import Study
from tradespace.study.settings import confirming_designs


class Budget:
    def __init__(self, study: Study, history: Sequence[int], size: float) -> None:
        """`history` is each budget that the run has had, and `size` the number of designs that there are."""
        self._study, self._size = study, size
        #: What the search was allowed under each of them. A replay goes through them all.
        self.stages = self._divided(history)[0]
        now = study.search.budget
        allowed, self._in_all = self._divided([*(budget for budget in history if budget < now), now])
        #: What it is allowed now.
        self.allowed = allowed[-1]
        self.reserve = self._reserve(now)

    def left_to_confirm(self, spent: int) -> int:
        return max(min(self.reserve, self._in_all - spent), 0)

    def _reserve(self, budget: int) -> int:
        study = self._study
        designs = budget // study.evaluations_per_design
        return confirming_designs(study.evaluation, len(study.objectives), designs)

    def _divided(self, budgets: Sequence[int]) -> tuple[list[int], int]:
        """The search's share of each budget, and all that the last leaves after earlier fresh repeats."""
        stages, confirming, available = [1], 0, 0
        for budget in budgets:
            available = budget // self._study.evaluations_per_design - confirming
            confirming += (reserve := self._reserve(budget))
            # Trying every design comes before repeating any.
            stages.append(max(available if self._size <= available else available - reserve, stages[-1]))
        return stages[1:], available
