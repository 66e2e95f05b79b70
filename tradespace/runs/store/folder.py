"""Choosing the folder that a run writes to, and taking it over from an earlier run."""

import glob
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any
from uuid import uuid4

import tomli_w

from tradespace.errors import InputError
from tradespace.evaluation.backends.file_watch import name_from
from tradespace.files import check_may_change, write_text
from tradespace.runs.checks.same_model import Rechecker
from tradespace.runs.identity import STOPS, may_have_changed, study_differences
from tradespace.runs.outdated import outdated_formulas
from tradespace.runs.run import load_run
from tradespace.runs.summary import ModelRecord, Progress, Summary
from tradespace.study.definition import Study
from tradespace.study.fitting import FITTED
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.refining import COARSE, as_written

from .formats import SUMMARY_FILE, read_summary, write_summary
from .locks import locked
from .parts import CALLS, DESIGNS
from .working_folders import WORK

RESULTS = "results"
STUDY_FILE, FRONT_FILE, PLOT_FILE, REPORT_FILE = "study.toml", "front.csv", "pareto.png", "report.html"
FINDINGS_FILE, ANSWERS_FILE, RELAXED = "explanation.json", "answers.json", "relaxed"
#: The folder with the fit that a run rests on.
FIT = "fit"
_VIEWS = (FRONT_FILE, PLOT_FILE, REPORT_FILE)
_OWN_FILES = (SUMMARY_FILE, DESIGNS, CALLS, STUDY_FILE, *_VIEWS, FINDINGS_FILE)


def numbered_folders(results: Path, name: str) -> list[Path]:
    """The run folders among results/<name>, <name>-2, ..."""
    numbered = sorted(results.glob(f"{glob.escape(name)}-*/{SUMMARY_FILE}"))
    return [path.parent for path in (results / name / SUMMARY_FILE, *numbered) if path.exists()]


def default_folder(study: Study, fresh: Summary, results: Path, rechecker: Rechecker) -> Path:
    """Whichever of the study's folders holds this study and this model, or else the first free name."""
    for folder in numbered_folders(results, fresh.name):
        stored = read_summary(folder)
        if not _differences(study, stored, fresh, folder) and not rechecker.changes(stored, folder):
            return folder
    candidates = (results / (fresh.name if n == 1 else f"{fresh.name}-{n}") for n in count(1))
    return next(x for x in candidates if not x.is_file() and (not _own_files(x) or _is_abandoned(x)))


def _differences(study: Study, stored: Summary, fresh: Summary, folder: Path) -> list[str]:
    return study_differences(stored, fresh) or outdated_formulas(study, stored, folder)


def _is_abandoned(folder: Path) -> bool:
    """A run that was refused at its first evaluation leaves a folder with nothing to lose."""
    if (folder / SUMMARY_FILE).exists() and _holds_no_rows(folder, read_summary(folder)):
        with suppress(InputError), locked(folder):
            return True
    return False


def _holds_no_rows(folder: Path, stored: Summary) -> bool:
    parts = (x for own in (folder, folder / COARSE) for x in own.glob("*.parquet/**/part-*.parquet"))
    return not stored.counts.evaluations and not any(parts)


def _own_files(folder: Path) -> list[str]:
    return [name for name in _OWN_FILES if (folder / name).exists()]


@contextmanager
def claim(
    folder: Path, study: Study, fresh: Summary, rechecker: Rechecker, overruled: Collection[str]
) -> Iterator[Summary]:
    """Lock `folder` for this study, and yield its summary: `fresh`, with the progress that is stored.

    A refusal comes before anything is written. Rows of a model whose hash is among `overruled` are discarded.
    """
    is_new = not (folder / SUMMARY_FILE).exists() and _create(folder, fresh)
    with locked(folder):
        summary = fresh if is_new else _take_over(folder, study, fresh, rechecker, overruled)
        write_text(folder / STUDY_FILE, _study_text(study, folder))
        yield summary


def _take_over(
    folder: Path, study: Study, fresh: Summary, rechecker: Rechecker, overruled: Collection[str]
) -> Summary:
    stored = read_summary(folder)
    if _holds_no_rows(folder, stored):
        write_summary(folder, fresh)
        return fresh
    if stored.model_hash in overruled and _differs_only_by_its_fit(study, stored, fresh):
        return _start_again(folder, stored, fresh)
    if changes := rechecker.changes(stored, folder):
        raise InputError(
            f"{folder}: it holds results of a different model ({'; '.join(changes[:5])}); "
            "give a new --out, or none"
            + f", and add --from {folder} to keep the calls of the other models"
            * (len(study.parts) > 1)
        )
    if keys := _differences(study, stored, fresh, folder):
        raise InputError(
            f"{folder}: it holds results of a different study (it differs in {', '.join(keys[:10])}); give a "
            f"new --out, or none, and add --from {folder} to start from its results"
        )
    spent = (stored.counts.evaluations - stored.imported) * study.evaluations_per_design // len(study.cases)
    finished = stored.complete and max(stored.study["search"]["budget"], spent) >= fresh.budgets[0]
    finished &= all(stored.study["search"].get(key) == fresh.study["search"].get(key) for key in STOPS)
    if coarse := fresh.study.get(COARSE):
        finished &= stored.study[COARSE]["budget"] >= coarse["budget"]
    run = load_run(folder)
    in_doubt = not finished or may_have_changed(stored, folder, study)
    if in_doubt and (found := rechecker.contradiction_in(run, stored)):
        raise InputError(
            f"{folder}: it holds results of a different model, or wrong ones: {found}; restore whatever "
            "the model reads, or give a new --out"
        )

    summary = _carried_on(stored, fresh, finished)
    for draft in (*folder.glob(".draft-*"), *folder.glob("*.parquet/**/.draft-*")):
        shutil.rmtree(draft) if draft.is_dir() else draft.unlink()
    if summary != stored:
        remove_views(folder)
        write_summary(folder, summary)
    return summary


def _differs_only_by_its_fit(study: Study, stored: Summary, fresh: Summary) -> bool:
    """Another engine gives other fitted values. Any other difference makes the rows another study's."""
    fitted = {f"inputs.{vector_name(name)}" for name in study.unknowns}
    return all(key in fitted or key.startswith(f"{FITTED}.") for key in study_differences(stored, fresh))


def _start_again(folder: Path, stored: Summary, fresh: Summary) -> Summary:
    """The calls of the linked models that have not changed are still facts."""
    sound = {name: x for name, x in stored.models.items() if x.calls_hash == fresh.models[name].calls_hash}
    remove_views(folder)
    # Under the old hash until its rows are gone.
    discard_rows(folder, stored.model_copy(update=dict(Progress()) | {"edits": stored.edits + 1}), sound)
    summary = fresh.model_copy(update={"models": fresh.models | sound, "edits": stored.edits + 1})
    write_summary(folder, summary)
    return summary


def remove_views(folder: Path) -> None:
    check_may_change(folder)
    for view in _VIEWS:
        with suppress(OSError):  # a viewer may hold it open
            (folder / view).unlink()


def _carried_on(stored: Summary, fresh: Summary, finished: bool) -> Summary:
    carried = {key: getattr(stored, key) for key in Progress.model_fields} | _observed(stored, fresh)
    carried |= {
        "budgets": stored.budgets + fresh.budgets * (fresh.budgets[0] > stored.budgets[-1]),
        "complete": finished,
        "notes": list(
            dict.fromkeys([*fresh.warnings, *(x for x in stored.notes if x not in stored.warnings)])
        ),
        "convergence": stored.convergence * finished,
        # A finished run evaluates nothing, so it is still the work of the versions that made it.
        "versions": stored.versions if finished else _all_versions(stored, fresh),
        "workers": fresh.workers or stored.workers,
        "models": {
            name: record.model_copy(update=_observed(stored.models[name], record))
            for name, record in fresh.models.items()
        },
    }
    return fresh.model_copy(update=carried).add_columns(stored.returned_units, stored.error_columns)


def _observed(stored: ModelRecord, fresh: ModelRecord) -> dict[str, Any]:
    seen = {key: getattr(stored, key) for key in ("evaluation_seconds", "calling", "noisy", "calls")}
    units = stored.returned_units | fresh.returned_units
    return seen | {"data_files": stored.data_files | fresh.data_files, "returned_units": units}


def _all_versions(stored: Summary, fresh: Summary) -> dict[str, str]:
    versions = dict(stored.versions)
    for package, now in fresh.versions.items():
        earlier = versions.get(package, now).split(" then ")
        versions[package] = " then ".join(dict.fromkeys([*earlier, now]))
    return versions


def _create(folder: Path, summary: Summary) -> bool:
    """False if another run got there first."""
    if folder.is_file() or _own_files(folder):
        found = (
            "it is a file" if folder.is_file() else f"it has {_own_files(folder)[0]} but no {SUMMARY_FILE}"
        )
        raise InputError(f"{folder}: not a run folder, or a damaged one: {found}; give a new --out")
    if folder.is_dir():
        with locked(folder):
            if is_new := not (folder / SUMMARY_FILE).exists():
                write_summary(folder, summary)
        return is_new
    # Renamed into place, so that a folder that exists always opens.
    draft = folder.absolute().with_name(f".draft-{uuid4().hex[:12]}")
    try:
        write_summary(draft, summary)
        with suppress(OSError):
            draft.rename(folder)
        return not draft.exists()
    except InputError as error:
        raise InputError(str(error).replace(str(draft / SUMMARY_FILE), str(folder))) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def discard_rows(folder: Path, summary: Summary, keeping: Collection[str]) -> None:
    """`summary` must count none. They go in one step, so that the folder opens at every moment.

    The calls of the linked models in `keeping` stay.
    """
    write_summary(folder, summary)
    calls = [f"{CALLS}/{name}" for name in summary.records if name not in keeping]
    for name in (*calls, DESIGNS, WORK):
        if (folder / name).exists():
            shutil.rmtree((folder / name).rename(folder / f".draft-{uuid4().hex[:12]}"), ignore_errors=True)


def _study_text(study: Study, folder: Path) -> str:
    """Paths are relative to the run folder, so that a project can move with its results."""

    def relative(path: Path) -> str:
        return name_from(folder.resolve(), path)

    tables: dict[str, Any] = as_written(study.resolved)
    for table, key, paths in (
        ("search", "from", study.start_from),
        ("evaluation", "files", study.evaluation.files),
    ):
        if paths:
            tables[table] = tables[table] | {
                key: [relative(path) for path in paths if isinstance(path, Path)]
            }
    header = "# The study as resolved: defaults are filled in, and numbers are in the problem's own units.\n"
    named = {name: {"problem": x} for name, model in study.models.items() if (x := model.reference(relative))}
    if study.outline:
        tables["models"] = {name: named.get(name, {}) | table for name, table in tables["models"].items()}
    remark = "# Its problem was given as a Python object.\n" * (
        study.model.callable and len(named) < len(study.parts)
    )
    return header + remark + tomli_w.dumps(named.get("", {}) | tables)
