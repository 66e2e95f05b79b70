"""What a changed study can take from its earlier folders without being asked."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from tradespace.errors import InputError
from tradespace.evaluation.backends.file_watch import name_from
from tradespace.evaluation.observations import CHEAP_SECONDS
from tradespace.evaluation.rows import Source
from tradespace.names import joined
from tradespace.runs.checks.same_model import Rechecker
from tradespace.runs.identity import study_differences
from tradespace.runs.run import load_run
from tradespace.runs.store.calls import read_calls
from tradespace.runs.store.folder import RESULTS, numbered_folders
from tradespace.runs.store.formats import read_summary
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study

from .cases import into_cases
from .folders import folder_rows
from .imports import Sources, run_cases


def earlier_results(
    study: Study, fresh: Summary, folder: Path, home: Path, rechecker: Rechecker, tell: Callable[[str], None]
) -> Sources:
    """This model's own results in the study's other folders, for designs that the search proposes again."""
    found, whole, sharing = Sources(), [], []
    if any(not correction.origin for correction in fresh.corrections):
        return found
    named = {path.resolve() for path in (folder, *study.start_from) if isinstance(path, Path)}
    for other in numbered_folders(home / RESULTS, fresh.name):
        # A folder that cannot serve, for whatever reason, is only passed over.
        with suppress(InputError):
            stored, name = read_summary(other), name_from(home, other)
            if other.resolve() in named or stored.name != fresh.name:
                continue
            if study.is_linked:
                is_other = study_differences(stored, fresh) or rechecker.changes(stored, other)
                sharing += [name] * bool(
                    is_other and found.add_calls(study, stored, other, fresh.calls_hashes)
                )
                continue
            if not _is_earlier_form(stored, fresh) or rechecker.changes(stored, other):
                continue
            rows = folder_rows(study, run := load_run(other), name)
            rows = rows.take(rows.source == Source.COPIED)
            if rechecker.contradiction(designs := into_cases(study, rows), stored):
                continue
            if study.evaluations_per_design > 1 and (calls := read_calls(study, study.parts[0], other)):
                found.calls.setdefault("", []).append(calls.with_source(Source.COPIED))
                found.add_run(name, stored)
            by_case, approximate = run_cases(study, run, rows, rechecker) if designs else ({}, True)
            if not approximate:
                found.add(study, by_case, "")
                found.add_run(name, stored)
                whole.append(name)
    found.known = {case: rechecker.vouching_for(rows) for case, rows in found.known.items()}
    if folders := ", ".join([*found.runs, *sharing]):
        count = sum(map(len, [x for own in found.calls.values() for x in own] or found.known.values()))
        flags = " ".join(f"--from {shlex.quote(name)}" for name in whole)
        models = joined(list(found.calls), 6) or "this model"
        tell(
            f"{count:,} evaluations of {models} are stored in {folders}. Any that comes up "
            "again is taken from there."
            + f" To have the search start from all of them, add: {flags}"
            * bool(whole)
        )
    return found


def _is_earlier_form(stored: Summary, fresh: Summary) -> bool:
    """The same study in a second folder is a deliberate second run, and so is another way of calling."""
    keys = study_differences(stored, fresh)
    slow = (stored.evaluation_seconds or 0) >= CHEAP_SECONDS
    distrusted = "evaluation.vectorized" in keys and stored.calling == "batches"
    return slow and bool(keys) and not distrusted
