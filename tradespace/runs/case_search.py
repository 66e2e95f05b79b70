"""One case's search: it is told what is known, and only new designs go on to the model.

A resumed search is replayed against the stored rows, which gives the table of an unbroken run. Where its
proposals part from them, it starts afresh and is told them all.
"""

from dataclasses import replace

import numpy as np

from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.evaluation.batch import Batch, concatenate, gather
from tradespace.search.methods import start_search
from tradespace.study.inputs.variables import Floats

from .case_rows import CaseRows
from .known import Known, baseline_inputs, together
from .proposal import Proposal
from .screening import Screen
from .teaching import search_task, teach

#: A case stops once this many designs have failed with no constraint to explain it, and none has worked.
FAILURES_TO_GIVE_UP = 64
CARRIED_ON = (
    "The search carried on from the stored results instead of retracing its steps, so the later designs may "
    "differ from those of an unbroken run."
)


class CaseSearch:
    def __init__(self, rows: CaseRows, budgets: list[int], earlier: Known | None) -> None:
        """`budgets` are the designs that the run was allowed, in turn; the last is what it is allowed now."""
        self.rows, self._earlier, self._study = rows, earlier, rows.study
        *self._stages, self._allowed = budgets
        self.screen = Screen(rows)
        self._task = search_task(rows.study, rows.space, rows.case)
        if self._task.screen:
            self._task = replace(self._task, screen=self.screen.of_points)
        self._search = start_search(self._study.search.method, self._task, self._stages[0])
        self._in_order = not self._study.evaluation.asynchronous
        self._stored = rows.stored(results=self._search.learns or bool(self._study.baselines))
        self._next_index = self._imported = int(np.count_nonzero(self._stored.origins))
        #: The rows that are looked up by their inputs, and how many of its own a sweep has yet to pass.
        self._known: Known | None = None
        self._unmet = 0
        self._baselines_due = bool(self._study.baselines)
        self._carried_on = self._answered = False
        self._unexplained_failures = 0
        #: The designs that count against the budget, those in flight included.
        self.spent = 0
        self.replayed = self.reused = self.pending = 0
        #: Each baseline's index.
        self.baselines: dict[str, int] = {}
        if not self._in_order and len(self._stored) > self._imported:
            self._carry_on()
        elif self._imported:
            self._learn(self._stored.take(np.arange(self._imported)))

    @property
    def notes(self) -> list[str]:
        size = self._task.space.size
        notes = [CARRIED_ON] * (self._carried_on and self._in_order and self.spent > self.replayed)
        if self.pending:
            return [*notes, self._search.note]
        if self.spent == size and not self._imported:
            return [*notes, f"The space is exhausted: all {self.spent:,} of its designs were evaluated."]
        if self.spent < self._allowed and size <= self.spent + self._imported + self.screen.count:
            return [*notes, "The space is exhausted: every design that is allowed has been evaluated."]
        return [*notes, *filter(None, [self._search.note, self.screen.note])]

    def portion(self, waiting: int) -> int:
        """How many to evaluate next: a model that always fails must show it before a large batch is spent."""
        return waiting if self._answered else max(FAILURES_TO_GIVE_UP - self._unexplained_failures, 0)

    def propose(self, count: int | None = None) -> Proposal | None:
        """The next designs. None when the case is done or, with some pending, has nothing for now."""
        while True:
            if self._baselines_due:
                proposal = self._propose_baselines()
            elif len(points := self._ask(count)):
                proposal = self._sort_out(points, self._task.space.decode(points), len(points))
            else:
                return None
            if proposal:
                return proposal

    def record(self, proposal: Proposal, part: Batch) -> None:
        """Store the answers for some of a proposal's designs. `part.rows` are their positions in it."""
        indices = (
            self._new_indices(len(part.rows)) if proposal.indices is None else proposal.indices[part.rows]
        )
        outside = None if proposal.outside is None else proposal.outside[part.rows]
        self.rows.add(indices, proposal.inputs_at(part.rows), part, outside=outside)
        self.pending -= len(indices)
        self._note_answers(proposal, part)

    def tell(self, proposal: Proposal) -> None:
        """Tell the search what has been answered since it was last told."""
        parts, proposal.answers = proposal.answers, []
        if not self._search.learns:
            return
        outcome = self.rows.outcome(proposal.inputs, gather(parts, proposal.count))
        rows = np.concatenate([part.rows for part in parts]) if parts else np.empty(0, np.int64)
        if proposal.screened is not None:
            barred = np.flatnonzero(proposal.screened)
            outcome.violation[barred], outcome.objectives[barred] = proposal.screened[barred], np.nan
            rows, proposal.screened = np.concatenate([rows, barred]), None
        if proposal.points is None:
            rows.sort()
            teach(self._search, self._study, self.rows.case, take(proposal.inputs, rows), outcome.take(rows))
        elif len(rows) == proposal.count:
            self._search.tell(proposal.points, outcome)
        elif len(rows) and not self._in_order:
            self._search.tell(proposal.points[rows], outcome.take(rows))

    def _ask(self, count: int | None) -> Floats:
        while (
            self.spent < self._allowed and self.portion(1) and not self.screen.fruitless(self._search.learns)
        ):
            self._search.budget = stage = next(stage for stage in self._stages if stage > self.spent)
            if len(points := self._search.ask(stage - self.spent + self._unmet, count)):
                return points
            if stage == self._stages[-1] or self.pending:
                break
            self._stages.remove(stage)
        return np.empty((0, 0))

    def _propose_baselines(self) -> Proposal | None:
        self._baselines_due = False
        searched, places = baseline_inputs(self._study, self.rows.case)
        if proposal := self._sort_out(None, searched, max(places.values()) + 1):
            assert proposal.indices is not None
            self.baselines = {label: int(proposal.indices[place]) for label, place in places.items()}
        return proposal

    def _sort_out(self, points: Floats | None, searched: Columns, count: int) -> Proposal | None:
        """Answer what can be answered without the model. None where the replay has just broken down."""
        # Baselines have indices of their own even in an asynchronous run, so that they can be found again.
        indices = np.full(count, -1) if self._in_order or points is None else None
        proposal = Proposal(points, self.rows.complete(searched, count), count, np.arange(count), indices)
        if points is None:
            proposal.outside = ~self.rows.inside(searched, count)
        elif self._task.screen:
            proposal.screened = self.screen(proposal.inputs, count)
            proposal.todo = proposal.todo[proposal.screened == 0]
        if self._known:
            self._skip_known(proposal, self._known)
        if points is not None:
            proposal.todo = proposal.todo[: self._allowed - self.spent]
        new = len(proposal.todo)
        self.screen.note_batch(count, new)
        self.spent += new
        if indices is not None and new:
            indices[proposal.todo] = self._new_indices(new)
            if not self._replay(proposal, self._next_index - new):
                self._carry_on()
                return None
        self.pending += len(proposal.todo)
        if self._earlier and len((found := proposal.look_up(self._earlier)[0]).rows):
            self.reused += len(found.rows)
            self.record(proposal, found)
        return proposal

    def _skip_known(self, proposal: Proposal, known: Known) -> None:
        found, rows = proposal.look_up(known)
        if proposal.indices is not None:
            proposal.indices[found.rows] = known.indices[rows]
        if proposal.points is not None and len(rows):
            proposal.answers.append(found)
            self._unmet = max(self._unmet - int((rows >= self._imported).sum()), 0)

    def _new_indices(self, count: int) -> np.ndarray:
        self._next_index += count
        return np.arange(self._next_index - count, self._next_index)

    def _replay(self, proposal: Proposal, first_index: int) -> bool:
        if not len(self._stored) or first_index > self._stored.indices[-1]:
            return True
        found = proposal.replay(self._stored, is_last=self.spent >= self._allowed)
        if found and len(found.rows):
            self.replayed += len(found.rows)
            self._note_answers(proposal, found)
        return found is not None

    def _carry_on(self) -> None:
        self._carried_on, self._stages, self._baselines_due = (
            True,
            [self._allowed],
            bool(self._study.baselines),
        )
        self._search = start_search(self._study.search.method, self._task, self._allowed)
        self.spent = self.replayed = len(self._stored) - self._imported
        self._next_index = int(self._stored.indices[-1]) + 1
        # A sweep lays out the same plan as before, and passes over the part of it that is done.
        self._unmet = 0 if self._search.learns else max(self.spent - len(self._study.baselines), 0)
        self._learn(self._stored)

    def _learn(self, known: Known) -> None:
        self._known = known
        self._answered |= len(known.answers.errors) < len(known)
        if self._search.learns:
            inputs = self.rows.complete(known.inputs, len(known))
            teach(self._search, self._study, self.rows.case, inputs, self.rows.outcome(inputs, known.answers))

    def _note_answers(self, proposal: Proposal, part: Batch) -> None:
        proposal.answers.append(part)
        if proposal.points is None and proposal.indices is not None:
            # So that no sweep evaluates a baseline again.
            searched = {name: proposal.inputs[name][part.rows] for name in self._study.searched}
            baselines = Known(searched, concatenate([part]), indices=proposal.indices[part.rows])
            self._known = together([self._known, baselines])
        if self._answered:
            return
        if not part.outputs and len(part.errors) < len(part.rows):  # a sweep's replay reads no results
            self._answered = True
            return
        outcome = self.rows.outcome(proposal.inputs_at(part.rows), concatenate([part]))
        self._answered = bool(np.isfinite(outcome.violation).any())
        self._unexplained_failures += int((~(outcome.constraints > 0).any(axis=1)).sum())
