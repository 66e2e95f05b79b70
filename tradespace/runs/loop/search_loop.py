"""One case's search: it is told what is known, and only new designs go on to the pipeline.

A resumed search is replayed against the stored rows. Where its proposals part from them, it starts afresh and
is told them all.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tradespace.evaluation.facts import Facts
from tradespace.evaluation.pipeline import input_violation, turn_away, with_derived
from tradespace.evaluation.rows import INDEX, POINT, Failure, Fault, Rows, Source, gather
from tradespace.runs.case import Case
from tradespace.runs.store.store import Store
from tradespace.runs.summary import Convergence
from tradespace.search.contract import Cheap
from tradespace.search.methods import start_search
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .budget import Budget
from .convergence import Evidence
from .futility import Futility
from .gains import Gains
from .replay import Replay
from .stops import Stops
from .task import search_task, teach, teach_in_part

_CARRIED_ON = (
    "The search carried on from the stored results instead of retracing its steps, so the later designs may "
    "differ from those of an unbroken run."
)
#: Stored rows that are learned all at once enter the record of gains in this many parts.
_MOMENTS = 100


class Ending(NamedTuple):
    """What a run keeps of a case's search."""

    notes: list[str]
    convergence: Convergence
    #: Each baseline's index.
    baselines: dict[str, int]
    #: Designs that were stored already, and designs that broke a constraint on inputs.
    replayed: int
    barred: int
    left_to_confirm: int
    evolved: bool


class SearchLoop:
    """Call `propose`, have its rows evaluated, `record` them, and `tell`."""

    def __init__(
        self,
        case: Case,
        store: Store,
        budget: Budget,
        imported: int,
        copies: Rows | None,
        cheap: Cheap | None = None,
        partial: Rows | None = None,
    ) -> None:
        """The first `imported` stored rows cost no budget. `copies` answer for designs that come up again.

        `partial` rows have only some of their results, and are not stored.
        """
        self.case, self.budget, self._store, self._imported = case, budget, store, imported
        study = self._study = case.study
        self._cheap, self._partial = cheap, partial
        self._in_order = not study.evaluation.asynchronous
        self._copies = Facts(copies, study.searched) if copies else None
        self._untold: list[Rows] = []
        self._baselines_due = False
        self.futility = Futility(case)
        self._start(budget.stages)
        stored = store.rows(case, results=self.search.learns or self._stops.apply or bool(study.baselines))
        self._replay = Replay(stored, imported, study.searched)
        self.futility.any_worked = len(stored.errors) < len(stored)
        #: The designs that count against the budget, those in flight included.
        self.spent = 0
        self.replayed = self.pending = 0
        #: Each baseline's index.
        self.baselines: dict[str, int] = {}
        #: The rows that are looked up by their inputs, and how many of its own a sweep has yet to pass.
        self._known: Facts | None = None
        self._unmet = 0
        self._carried_on = False
        if not self._in_order and len(stored) > imported:
            self._carry_on()
        elif imported:
            self._learn(stored.take(stored.ids < imported))

    def ending(self) -> Ending:
        left, evolved = self.budget.left_to_confirm(self.spent), self.search.evolves
        exhausted = self._exhausted()
        evidence = Evidence(self.case, self.search, self._gains, self._stops, self._told, exhausted)
        notes = [_CARRIED_ON] * (self._carried_on and self._in_order and self.spent > self.replayed)
        notes += [exhausted] if exhausted else [self.search.note, self.futility.note, *self.case.space.notes]
        return Ending(
            notes, evidence.verdict(), self.baselines, self.replayed, self.futility.barred, left, evolved
        )

    def _exhausted(self) -> str:
        """If no design is left to try, the words for that."""
        size, barred, baselines = self.case.space.size, self.futility.barred, self.case.baselines
        inside = self.spent - (int((~self.case.inside(baselines()[0])).sum()) if self.baselines else 0)
        if self.pending:
            return ""
        if inside == size and not self._imported:
            return f"The space is exhausted: all {inside:,} of its designs were evaluated."
        may_go_on = self._stops.reached or self.spent >= self.budget.allowed
        is_covered = size <= inside + self._imported + barred
        words = "The space is exhausted: every design that is allowed has been evaluated."
        return words * (is_covered and not may_go_on)

    def propose(self, count: int | None = None) -> Rows | None:
        """The designs to evaluate next, which may be none. None when the search has nothing for now."""
        while True:
            if self._baselines_due:
                self._baselines_due = False
                proposed = self.case.baselines()[0]
            elif len(points := self._ask(count)):
                proposed = self.case.designs_at(points)
                proposed.columns[POINT] = points
            else:
                return None
            if (new := self._sort_out(proposed)) is not None:
                return new

    def record(self, rows: Rows) -> None:
        """Store rows that the pipeline has finished."""
        rows = rows if INDEX in rows.columns else self._replay.indexed(rows)
        marked = rows if POINT in rows.columns else self.case.marked(rows)
        self._store.append(self.case, marked.renumbered(rows.columns[INDEX]))
        self.pending -= len(rows)
        self._note_results(rows)

    def tell(self) -> None:
        """Tell the search what has been answered since it was last told."""
        parts, self._untold = self._untold, []
        self._store.end_batch()
        if not parts or not (self.search.learns or self._stops.apply):
            return
        rows = gather(parts)
        if POINT not in rows.columns:
            self._teach(rows, self.spent - self.pending)
            return
        outcome = self.case.lesson(rows)
        self._note_gains(rows, outcome, self.spent - self.pending)
        if self.search.learns and (len(rows) == self._proposed or not self._in_order):
            self.search.tell(rows.columns[POINT], outcome)

    def store_nearest(self) -> None:
        """For a case with no other row, so that the run can show how close it came."""
        if self.futility.nearest and not (self.spent or self._imported):
            where = " in some cases" if self._study.each else ""
            self.futility.note = (
                f"No design that was tried meets the constraints on inputs{where}, so the model was never "
                "called for them. If you know one that does, give it as a baseline to start from."
            )
            if not len(self._replay.stored):
                self._store.append(
                    self.case, turn_away(self._study, self.futility.nearest[1].renumbered())[0]
                )

    def _start(self, stages: list[int]) -> None:
        task = replace(search_task(self.case), cheap=self._cheap)
        if task.screen:
            task = replace(task, screen=self._screen_points)
        self.search = start_search(self._study.search.method, task, stages[0])
        if self._partial:
            teach_in_part(self.search, self.case, self._partial)
        self._stages, self._baselines_due = list(stages), bool(self._study.baselines)
        self._untold, self._gains, self._told = [], Gains(task.objectives), 0
        self._stops = Stops(self._study, self._gains)

    def _ask(self, count: int | None) -> Floats:
        count = count or (None if self.search.learns else self._stops.batch(self.spent))
        while self.spent < self.budget.allowed and not self.futility.is_over(self.search.learns):
            if self._stops.reached and self._replay.is_over:
                break
            self.search.budget = stage = next(stage for stage in self._stages if stage > self.spent)
            if len(points := self.search.ask(stage - self.spent + self._unmet, count)):
                return points
            if stage == self._stages[-1] or self.pending:
                break
            self._stages.remove(stage)
        return np.empty((0, 0))

    def _screen_points(self, points: Floats) -> Floats:
        return self._screen(self.case.designs_at(points))

    def _screen(self, rows: Rows) -> Floats:
        self.futility.note_violations(rows, violation := input_violation(self._study, rows))
        return violation

    def _sort_out(self, rows: Rows) -> Rows | None:
        """Answer what can be answered without the pipeline. None where the replay has just broken down."""
        self._proposed, are_baselines = len(rows), POINT not in rows.columns
        if self._study.input_bounds and not are_baselines and (barred := self._screen(rows) > 0).any():
            self.futility.barred += int(barred.sum())
            turned = with_derived(self._study, rows.take(barred))
            self._untold.append(turned.with_failure(slice(None), Failure(Fault.BARRED)))
            rows = rows.take(~barred)
        if self._known:
            rows = self._skip_known(rows, self._known)
        if len(rows) > (left := max(self.budget.allowed - self.spent, 0)):
            rows = rows.take(slice(left))
        self.futility.note_batch(self._proposed, len(rows))
        self.spent += len(rows)
        # Baselines get their indices at once even in an asynchronous run, so that they can be found again.
        if len(rows) and (self._in_order or are_baselines):
            rows = self._replay.indexed(rows)
            if are_baselines:
                self._note_baselines(rows.ids, rows.columns[INDEX])
            if not (met := self._replay.meet(rows, is_last=self.spent >= self.budget.allowed)):
                self._carry_on()
                return None
            stored, rows = met
            if stored:
                self.replayed += len(stored)
                self._note_results(stored)
        self.pending += len(rows)
        if self._copies:
            copied, rows = self._copies.answer(rows)
            if len(copied):
                self.record(copied)
        return rows

    def _skip_known(self, rows: Rows, known: Facts) -> Rows:
        places = known.find(rows)
        found, results = rows.take(places >= 0), known.rows.take(places[places >= 0])
        if POINT not in rows.columns:
            self._note_baselines(found.ids, results.ids)
        elif len(found):
            self._untold.append(found.with_results(results))
            self._unmet = max(self._unmet - int((results.ids >= self._imported).sum()), 0)
        return rows.take(places < 0)

    def _note_baselines(self, positions: np.ndarray, indices: np.ndarray) -> None:
        placed = dict(zip(positions.tolist(), indices.tolist(), strict=True))
        labels = self.case.baselines()[1]
        self.baselines |= {label: placed[place] for label, place in labels.items() if place in placed}

    def _note_results(self, rows: Rows) -> None:
        self._untold.append(rows)
        self.futility.note_results(rows)
        if POINT not in rows.columns:
            # So that no sweep evaluates a baseline again.
            known = [self._known.rows] if self._known else []
            self._known = Facts(gather([*known, rows.renumbered(rows.columns[INDEX])]), self._study.searched)

    def _carry_on(self) -> None:
        stored = self._replay.stored
        self._carried_on, self.baselines = True, {}
        self._start([self.budget.allowed])
        self._replay.skip_to_end()
        self.spent = self.replayed = len(stored) - self._imported
        # A sweep lays out the same plan as before, and passes over the part of it that is done.
        self._unmet = 0 if self.search.learns else max(self.spent - len(self._study.baselines), 0)
        self._learn(stored)

    def _learn(self, rows: Rows) -> None:
        rows = rows.take(~rows.having(Fault.DOUBTED))
        self._known = Facts(rows, self._study.searched)
        if self.search.learns or self._stops.apply:
            self._teach(rows, np.maximum(rows.ids + 1 - self._imported, 0))

    def _teach(self, rows: Rows, counts: np.ndarray | int) -> None:
        """Of designs that the search did not propose, each with the count of designs paid for by then."""
        if self.search.learns:
            teach(self.search, self.case, rows)
        counts = np.broadcast_to(counts, len(rows))
        for part in np.array_split(
            np.flatnonzero(self.case.inside(rows)), _MOMENTS if len(rows) and np.ptp(counts) else 1
        ):
            if len(own := rows.take(part)):
                self._note_gains(own, self.case.outcome(own), int(counts[part[-1]]))

    def _note_gains(self, rows: Rows, outcome: Outcome, count: int) -> None:
        self._gains.add(count, outcome)
        self._told = count
        if self._stops.apply:
            # Nothing ties a table's figures to the model, so they cannot end a search.
            self._stops.note_feasible(
                outcome.objectives[(outcome.violation == 0) & (rows.source < Source.IMPORTED)]
            )
            self._stops.note_progress(count)
