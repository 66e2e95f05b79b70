"""Keeping summary.json true while a run goes on."""

from pathlib import Path

from tradespace.evaluation.pool import Pool

from .store.folder import discard_rows, remove_views
from .store.formats import write_summary
from .summary import Correction, Counts, Summary

#: A run that is killed before its model has taken this long leaves no time for it in the summary.
_WORTH_TIMING = 0.2


class Journal:
    def __init__(self, summary: Summary, folder: Path | None, pool: Pool) -> None:
        self.summary, self._folder, self._pool = summary.model_copy(), folder, pool
        self._checks, self._retried = summary.checks, summary.retried
        self._saved = self._state(timed=summary.evaluation_seconds is not None)
        self._has_changed = False

    def before_calls(self) -> None:
        """What a row rests on must be on disk before the row is."""
        timed = (
            self.summary.evaluation_seconds is not None
            or self._pool.observations.model_seconds > _WORTH_TIMING
        )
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
            summary.complete, summary.confirmed = False, []
            self.save()
        self.before_calls()

    def note_copies(self, count: int) -> None:
        is_first, self.summary.reused = not self.summary.reused, self.summary.reused + count
        if is_first and count:
            self.save()

    def correct(self, correction: Correction) -> None:
        self.summary.corrections = [*self.summary.corrections, correction]

    def discard_rows(self) -> None:
        summary = self.summary
        summary.counts, summary.reused, summary.edits = Counts(), 0, summary.edits + 1
        summary.complete, summary.confirmed, summary.corrections = False, [], []
        if self._folder:
            self.observe()
            discard_rows(self._folder, summary)

    def observe(self) -> None:
        """Bring the summary up to date with what the calls have shown."""
        summary, seen, batching = self.summary, self._pool.observations, self._pool.batching
        summary.data_files, summary.calling = dict(seen.data_files), batching.calling
        summary.noisy |= batching.noisy
        summary.evaluation_seconds = seen.seconds_each or summary.evaluation_seconds
        summary.checks, summary.retried = self._checks + batching.checks, self._retried + self._pool.retried
        summary.add_columns(seen.units, seen.error_columns)

    def save(self) -> None:
        self.observe()
        if self._folder:
            write_summary(self._folder, self.summary)

    def _state(self, timed: bool) -> tuple[object, ...]:
        seen = self._pool.observations
        return (
            len(seen.data_files),
            len(seen.units),
            len(seen.error_columns),
            self._pool.batching.calling,
            timed,
        )
