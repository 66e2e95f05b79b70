"""From a checked study to its run: the earlier results, the folder, and the coarse run that goes first."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from tradespace.models.hashing import combined_hash
from tradespace.study.definition import Study
from tradespace.study.refining import COARSE

from .checks.tolerances import tolerance_doubts
from .execution import Setting, execute
from .preparation import prepare, try_sources
from .refining.coarse import Coarse, open_coarse
from .refining.settings import both_settings
from .run import Run
from .sources.earlier_folders import earlier_results
from .store.folder import RESULTS, claim, default_folder
from .store.formats import SUMMARY_FILE, write_summary


class Launch:
    """Whatever can be refused without a folder is refused when it is made."""

    def __init__(
        self, study: Study, setting: Setting, home: Path, workers: int | None, identified: bool
    ) -> None:
        self._whole, self._home, self._first = study, home, None
        if study.coarse:
            coarse, study = both_settings(study)
            self._first = Launch(coarse, replace(setting, has_brief=False), home, workers, identified)
        self._study = study
        self._fresh, imported, self._rechecker = prepare(study, setting.backend, workers, identified)
        self._setting = replace(setting, imported=imported)
        for warning in imported.warnings:
            setting.warn(warning)
        if self._first and (theirs := self._first._fresh.sources_hash):
            self._fresh.sources_hash = combined_hash([self._fresh.sources_hash, theirs])

    @property
    def model_hashes(self) -> set[str]:
        return {self._fresh.model_hash, *(self._first.model_hashes if self._first else ())}

    def default_folder(self) -> Path:
        return default_folder(self._study, self._fresh, self._home / RESULTS, self._rechecker)

    @contextmanager
    def into(self, folder: Path | None) -> Iterator[tuple[Run, int]]:
        """Yields the run, and how many of its designs were stored already. The folder is locked meanwhile."""
        study, setting, rechecker = self._study, replace(self._setting, folder=folder), self._rechecker
        if folder is None or not (folder / SUMMARY_FILE).exists():
            try_sources(self._fresh, setting.imported, rechecker)
        with ExitStack() as held:
            summary = self._fresh
            if folder:
                summary = held.enter_context(
                    claim(folder, self._whole, summary, rechecker, setting.overruled)
                )
                if not summary.complete and not setting.retry_failed:
                    setting.earlier = earlier_results(
                        study, summary, folder, self._home, rechecker, setting.tell
                    )
            summary.checks += rechecker.evaluations
            if self._first and (setting.retry_failed or not summary.complete):
                began = time.monotonic()
                with self._coarse_run(self._first, folder) as setting.coarse:
                    left = study.time_limit and study.time_limit - (time.monotonic() - began)
                    result = execute(replace(study, time_limit=left), summary, setting)
            else:
                result = execute(study, summary, setting)
            self._doubt_tolerances(result[0], folder)
            yield result

    def _doubt_tolerances(self, run: Run, folder: Path | None) -> None:
        summary = run.summary
        for doubt in tolerance_doubts(self._study, run):
            self._setting.warn(doubt)
            summary.warnings = list(dict.fromkeys([*summary.warnings, doubt]))
            summary.notes = list(dict.fromkeys([doubt, *summary.notes]))
            if folder:
                write_summary(folder, summary)

    @contextmanager
    def _coarse_run(self, launch: "Launch", folder: Path | None) -> Iterator[Coarse]:
        assert self._whole.coarse
        with (
            launch.into(folder and folder / COARSE) as (run, _),
            open_coarse(run, self._setting.backend, self._whole.coarse.search.budget) as coarse,
        ):
            yield coarse
