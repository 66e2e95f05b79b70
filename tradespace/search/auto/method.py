"""The default search: the surrogate while evaluations are few, and evolution with polishing after that."""

from tradespace.search.contract import Search, Task
from tradespace.search.surrogate.share import surrogate_share
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats


class Auto(Search):
    """The surrogate's share shrinks gradually as the budget grows, so no budget is a cliff."""

    avoids_repeats = True

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._surrogate: Search | None = None
        self._portfolio: Search | None = None
        #: What has been told, and what is pending, while a method may yet need to catch up on it.
        self._told: list[tuple[Floats, Outcome]] = []
        self._beyond: list[tuple[Floats, Outcome]] = []
        self._pending: dict[bytes, Floats] = {}

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        self.budget = max(self.budget, remaining)
        spent = self.budget - remaining
        if self._portfolio is None and spent < surrogate_share(self.budget):
            self._surrogate = self._surrogate or self._start_surrogate()
            self._surrogate.budget = self.budget
            points = self._surrogate.ask(remaining, count)
            self._pending.update((point.tobytes(), point) for point in points)
            # Evolution can still follow the constraints on inputs where no random design meets them.
            if self._pending:
                return points
        self._portfolio = self._portfolio or self._start_portfolio(spent)
        self._portfolio.budget = self.budget
        return self._portfolio.ask(remaining, count)

    def tell(self, points: Floats, outcome: Outcome) -> None:
        if self._portfolio:
            self._portfolio.tell(points, outcome)
            return
        self._told.append((points, outcome))
        if self._surrogate:
            self._surrogate.tell(points, outcome)
            for point in points:
                self._pending.pop(point.tobytes(), None)

    def inform(self, points: Floats, outcome: Outcome) -> None:
        if self._surrogate:
            self._surrogate.inform(points, outcome)
        else:
            self._beyond.append((points, outcome))

    def _start_surrogate(self) -> Search:
        from tradespace.search.surrogate.method import Surrogate

        surrogate = Surrogate(self.task)
        for points, outcome in self._told:
            surrogate.tell(points, outcome)
        for points, outcome in self._beyond:
            surrogate.inform(points, outcome)
        self.note = "auto chose the surrogate, which does most with a small budget."
        return surrogate

    def _start_portfolio(self, spent: int) -> Search:
        from .front_search import FrontSearch
        from .optimum_search import OptimumSearch

        portfolio = OptimumSearch(self.task) if self.task.objectives == 1 else FrontSearch(self.task)
        for points, outcome in self._told:
            portfolio.tell(points, outcome)
        for point in self._pending.values():
            portfolio.expect(point[None])
        method = "evolution" if self.task.space.choices.all() else "evolution with gradient polishing"
        self.note, self.evolves = f"auto chose {method}.", True
        if self._surrogate and spent:
            self.note = f"auto began with the surrogate, and went on to {method} after {spent:,} designs."
        self._surrogate, self._told, self._beyond, self._pending = None, [], [], {}
        return portfolio
