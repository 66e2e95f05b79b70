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
from tradespace.runs.store.formats import SUMMARY_FILE, read_summary
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study
from tradespace.study.refining import COARSE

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
    numbered = numbered_folders(home / RESULTS, fresh.name)
    for other in (*numbered, *(x / COARSE for x in numbered if (x / COARSE).is_dir())):
        # A folder that cannot serve, for whatever reason, is only passed over.
        with suppress(InputError):
            stored, name = read_summary(other), name_from(home, other)
            if other.resolve() in named or stored.name != fresh.name:
                continue
            is_second_run = _is_second_run(stored, other, fresh, folder)
            if study.is_linked:
                is_other = not is_second_run or rechecker.changes(stored, other)
                sharing += [name] * bool(
                    is_other and found.add_calls(study, stored, other, fresh.calls_hashes)
                )
                continue
            if is_second_run or not _is_worth_copying(stored, fresh) or rechecker.changes(stored, other):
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
            f"{count:,} evaluation{'s' * (count != 1)} of {models} {'is' if count == 1 else 'are'} stored in "
            f"{folders}. Any that comes up again is taken from there."
            + f" To have the search start from all of them, add: {flags}"
            * bool(whole)
        )
    return found


def _is_second_run(stored: Summary, other: Path, fresh: Summary, folder: Path) -> bool:
    """The same study in a second folder is a deliberate second run. A coarse run is only part of a study."""
    is_coarse = [path.name == COARSE and (path.parent / SUMMARY_FILE).exists() for path in (other, folder)]
    if all(is_coarse):
        stored, fresh = read_summary(other.parent), read_summary(folder.parent)
    return is_coarse[0] == is_coarse[1] and not study_differences(stored, fresh)


def _is_worth_copying(stored: Summary, fresh: Summary) -> bool:
    """A change in the way of calling is a deliberate second run too."""
    slow = (stored.evaluation_seconds or 0) >= CHEAP_SECONDS
    distrusted = "evaluation.vectorized" in study_differences(stored, fresh) and stored.calling == "batches"
    return slow and not distrusted
