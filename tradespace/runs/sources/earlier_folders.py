"""What a changed study can take from its earlier folders without being asked."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from tradespace.errors import InputError
from tradespace.evaluation.backends.file_watch import name_from
from tradespace.runs.identity import study_differences
from tradespace.runs.rechecking import Rechecker
from tradespace.runs.run import load_run
from tradespace.runs.store.folder import RESULTS, numbered_folders
from tradespace.runs.summary import Summary, read_summary
from tradespace.study.definition import Study

from .folders import run_rows
from .imports import Sources, add_rows

#: For a quicker model, looking a design up saves nothing.
SLOW_SECONDS = 0.002


def earlier_results(
    study: Study, fresh: Summary, folder: Path, home: Path, rechecker: Rechecker, tell: Callable[[str], None]
) -> Sources:
    """The rows of this model in the study's other folders, for designs that the search proposes again."""
    found = Sources()
    named = {path.resolve() for path in (folder, *study.start_from) if isinstance(path, Path)}
    for other in numbered_folders(home / RESULTS, fresh.name):
        # A folder that cannot serve, for whatever reason, is only passed over.
        with suppress(InputError):
            stored = read_summary(other)
            if other.resolve() in named or not _is_earlier_form(stored, fresh):
                continue
            if rechecker.changes(stored, other):
                continue
            rows = run_rows(study, load_run(other))
            witness = add_rows(Sources(), study, rows, "")
            if witness and not rechecker.contradiction(witness, stored):
                add_rows(found, study, rows, "")
                found.runs.append((other, stored, witness))
    if found.runs:
        names = [name_from(home, path) for path, *_ in found.runs]
        count = sum(map(len, found.known.values()))
        tell(
            f"{count:,} evaluations of this model are stored in {', '.join(names)}. Any design that comes up "
            "again is taken from there. To have the search start from all of them, add: "
            + " ".join(f"--from {shlex.quote(name)}" for name in names)
        )
    return found


def _is_earlier_form(stored: Summary, fresh: Summary) -> bool:
    """The same study in a second folder is a deliberate second run, and so is another way of calling."""
    keys = study_differences(stored, fresh)
    slow = (stored.evaluation_seconds or 0) >= SLOW_SECONDS
    distrusted = "evaluation.vectorized" in keys and stored.calling == "batches"
    return stored.name == fresh.name and slow and bool(keys) and not distrusted
