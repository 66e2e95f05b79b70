"""The evolution and polishing of `auto`, as an algorithm for `pymoo.optimize.minimize`."""

import copy
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput

from tradespace.errors import InputError
from tradespace.models.python.pymoo_problem import EQUALITY_TOLERANCE
from tradespace.search.archive import shortfall
from tradespace.search.contract import Search, Task
from tradespace.search.distinct import Distinct
from tradespace.study.goals.dominance import nondominated
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .front_search import FrontSearch
from .optimum_search import OptimumSearch
from .pymoo_variables import PymooVariables

_BUDGET = 10_000
#: The size of a generation where the termination counts generations.
_POPULATION = 100


class Hybrid(Algorithm):
    """Evolution with gradient polishing, for any pymoo problem that has bounds.

    It takes one or many objectives, inequalities and equalities, and real, integer, binary and mixed
    variables. The result is the front of every evaluation, and no design is evaluated twice.

    The search paces itself by the evaluations that the termination allows. Where that sets no count of
    evaluations or generations, it plans for 10,000 and doubles that as needed. With no termination it stops
    at 10,000.

    Args:
        pop_size: The designs evaluated at a time. By default that follows the budget.
        **kwargs: Those of pymoo's `Algorithm`, such as `seed` and `callback`.

    Examples:
        >>> from pymoo.optimize import minimize
        >>> from pymoo.problems import get_problem
        >>> result = minimize(get_problem("g6"), Hybrid(), ("n_evals", 1000), seed=1)
        >>> print(result.F.round(1))
        [-6961.8]
    """

    output: Any
    opt: Any
    _of_opt: Outcome

    def __init__(self, pop_size: int | None = None, **kwargs: Any) -> None:
        if pop_size is not None and pop_size < 1:
            raise InputError(f"pop_size must be at least 1, but it is {pop_size}")
        super().__init__(**{"termination": ("n_evals", _BUDGET)} | kwargs)
        self.pop_size = pop_size
        self._search: Search | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> "Hybrid":
        clone = memo[id(self)] = copy.copy(self)
        clone.__dict__.update(copy.deepcopy(self.__getstate__(), memo))
        return clone

    def __getstate__(self) -> dict[str, Any]:
        # A polish that is under way cannot be copied. A copy that is run starts a search from what was told.
        return self.__dict__ | {"_search": None}

    def _setup(self, problem: Any, **_: Any) -> None:
        if self.output is None and self.display.output is None:
            output = SingleObjectiveOutput() if problem.n_obj == 1 else MultiObjectiveOutput()
            self.output = self.display.output = output
        self._variables = PymooVariables(problem)
        generations = _limit(self.termination, "n_max_gen")
        width = self.pop_size or (_POPULATION if generations else None)
        self._limit = _limit(self.termination, "n_max_evals")
        self._budget = self._limit or (generations * width if generations and width else _BUDGET)
        first, count = problem.n_ieq_constr, problem.n_eq_constr
        self._task = Task(
            self._variables.space,
            problem.n_obj,
            first + 2 * count,
            int(self.random_state.integers(2**31)),
            width,
            tuple((first + each, first + count + each) for each in range(count)),
        )
        self._search, self._told, self._spent = None, _Told(), 0

    def _start(self) -> Search:
        search: Search = OptimumSearch(self._task) if self._task.objectives == 1 else FrontSearch(self._task)
        if np.isfinite(self._task.space.size):
            search = Distinct(search)
        for points, outcome in self._told:
            search.tell(points, outcome)
        return search

    def _infill(self) -> Population | None:
        self._search = self._search or self._start()
        if self._spent >= self._budget:
            self._budget *= 2
        self._search.budget, remaining = self._budget, self._budget - self._spent
        points = self._search.ask(remaining, self._task.population)
        points = points[:remaining] if self._budget == self._limit else points
        if not len(points):
            self.termination.terminate()
            return None
        self._spent += len(points)
        return Population.new(X=self._variables.decode(points), cube=points)

    def _advance(self, infills: Population | None = None, **_: Any) -> None:
        if infills is None:
            return
        points, outcome = infills.get("cube"), self._judged(infills)
        self._told.append((points, outcome))
        if self._search:
            self._search.tell(points, outcome)
        self.pop = infills
        pool = infills if self.opt is None else Population.merge(self.opt, infills)
        if self.opt is not None:
            outcome = Outcome(*map(np.concatenate, zip(self._of_opt, outcome, strict=True)))
        best = _best(outcome)
        self.opt, self._of_opt = pool[best], outcome.take(best)

    _initialize_infill, _initialize_advance = _infill, _advance

    def _set_optimum(self) -> None:
        """`_advance` keeps it, over every evaluation."""

    def _judged(self, designs: Population) -> Outcome:
        objectives, inequalities, equalities = (
            np.reshape(values, (len(designs), -1)).astype(float) for values in designs.get("F", "G", "H")
        )
        constraints = np.hstack(
            [inequalities, -equalities - EQUALITY_TOLERANCE, equalities - EQUALITY_TOLERANCE]
        )
        objectives[np.isinf(objectives)] = np.nan
        constraints = constraints.clip(-1e30, 1e30)
        failed = np.isnan(objectives).any(axis=1) | np.isnan(constraints).any(axis=1)
        # pymoo would count a design with no answer as feasible.
        for design in designs[failed]:
            design.CV = np.array([np.inf])
        return Outcome(objectives, constraints, np.where(failed, np.inf, constraints.clip(min=0).sum(axis=1)))


class _Told(list[tuple[Floats, Outcome]]):
    def __deepcopy__(self, memo: dict[int, Any]) -> "_Told":
        # Results never change, so the entries of a history can share them.
        return _Told(self)


def _best(outcome: Outcome) -> Any:
    """The rows of the front, or else the one that is nearest to feasible."""
    feasible = np.flatnonzero(outcome.violation == 0)
    if not len(feasible):
        return [shortfall(outcome).argmin()]
    return feasible[nondominated(outcome.objectives[feasible], keep_equal=False)]


def _limit(termination: Any, name: str) -> int | None:
    """The least finite count of that name in a termination, or in those that it is made of."""
    parts = [termination, *getattr(termination, "criteria", ()), *getattr(termination, "terminations", ())]
    counts = [count for part in parts if (count := getattr(part, name, None)) and np.isfinite(count)]
    return int(min(counts)) if counts else None
