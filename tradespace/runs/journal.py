"""Keeping summary.json true while a run goes on."""

from pathlib import Path

from tradespace.evaluation.pool import Pool
from tradespace.study.definition import Study

from .store.folder import discard_rows, remove_views
from .store.formats import write_summary
from .summary import Correction, Counts, Summary

#: A run that is killed before its model has taken this long leaves no time for it in the summary.
_WORTH_TIMING = 0.2


class Journal:
    def __init__(self, study: Study, summary: Summary, folder: Path | None, pool: Pool) -> None:
        self.summary, self._folder, self._pool = summary.model_copy(), folder, pool
        self.summary.models = {name: record.model_copy() for name, record in summary.models.items()}
        self._parts, self._calls = study.parts, {name: x.calls for name, x in summary.records.items()}
        self._checks, self._retried = summary.checks, summary.retried
        self._saved = self._state(timed=summary.evaluation_seconds is not None)
        self._has_changed = False
        #: False where the calls are too few to say better than the stored run how long the model takes.
        self.is_timing = True

    def before_calls(self) -> None:
        """What a row rests on must be on disk before the row is."""
        timed = self.summary.evaluation_seconds is not None or self._pool.model_seconds > _WORTH_TIMING
        if self._saved != (state := self._state(timed)):
            self._saved = state
            self.save()

    def before_rows(self, replacing: bool) -> None:
        """Whatever was concluded from the rows as they were no longer stands."""
        summary = self.summary
        if not self._has_changed and self._folder:
            remove_views(self._folder)
        self._has_changed = True
        if replacing or summary.complete or summary.confirmed:
            summary.edits += 1
            summary.complete, summary.confirmed, summary.convergence = False, [], []
            self.save()
        self.before_calls()

    def note_copies(self, count: int) -> None:
        is_first, self.summary.reused = not self.summary.reused, self.summary.reused + count
        if is_first and count:
            self.save()

    def correct(self, correction: Correction) -> None:
        self.summary.corrections = [*self.summary.corrections, correction]

    def count_checks(self, other: Pool) -> None:
        """Evaluations that were made beside the run's own pool."""
        self._checks += other.calls
        for name, queue in other.queues.items():
            self._calls[name] += queue.observations.evaluations

    def discard_rows(self) -> None:
        summary = self.summary
        summary.buildable = []
        summary.counts, summary.reused, summary.edits = Counts(), 0, summary.edits + 1
        summary.complete, summary.confirmed, summary.corrections, summary.convergence = False, [], [], []
        if self._folder:
            self.observe()
            # A linked model's calls are facts whatever was wrong with another's.
            sound = [name for name, x in self._pool.queues.items() if name and not x.batching.was_wrong]
            discard_rows(self._folder, summary, sound)

    def observe(self) -> None:
        """Bring the summary up to date with what the calls have shown."""
        summary, pool = self.summary, self._pool
        for part in self._parts:
            record, queue = summary.records[part.name], pool.queues[part.name]
            seen, batching = queue.observations, queue.batching
            record.data_files, record.calling = dict(seen.data_files), batching.calling
            record.noisy |= batching.noisy
            record.calls = self._calls[part.name] + seen.evaluations
            if part.name:
                record.evaluation_seconds = (
                    self.is_timing and seen.seconds_each
                ) or record.evaluation_seconds
                record.returned_units = dict(seen.units)
            summary.noisy |= record.noisy
            summary.add_columns(part.by_column(seen.units), pool.error_columns)
        # A model that only earlier results have answered for is as slow as ever.
        least = sum(record.evaluation_seconds or 0 for record in summary.models.values())
        seconds = (self.is_timing and pool.seconds_each) or summary.evaluation_seconds or 0
        summary.evaluation_seconds = max(seconds, least) or None
        summary.checks, summary.retried = self._checks + pool.checks, self._retried + pool.retried

    def save(self) -> None:
        self.observe()
        if self._folder:
            write_summary(self._folder, self.summary)

    def _state(self, timed: bool) -> tuple[object, ...]:
        queues = self._pool.queues.values()
        seen = [
            (len(x.observations.data_files), len(x.observations.units), x.batching.calling) for x in queues
        ]
        return (*seen, len(self._pool.error_columns), timed)
