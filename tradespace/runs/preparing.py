"""All that can refuse a run before it touches a folder."""

import json
from pathlib import Path

from tradespace.errors import InputError
from tradespace.evaluation.backends.file_watch import name_from
from tradespace.evaluation.backends.pools import Backend
from tradespace.models.hashing import combined_hash
from tradespace.models.lab import NOT_CALLABLE
from tradespace.study.definition import Study

from .identity import deciding, loaded_data, model_hash
from .rechecking import Rechecker
from .replicates import average_replicates
from .sources.imports import Sources, read_sources
from .store.tables import ORIGIN
from .summary import Summary, read_summary, summarise


def prepare(
    study: Study, backend: Backend, workers: int | None, identified: bool
) -> tuple[Summary, Sources, Rechecker]:
    """A run that is neither stored nor started from others needs no hash of its model."""
    if not study.model.callable and not study.start_from:
        raise InputError(f"{study.name}: {NOT_CALLABLE}")
    fresh = summarise(study, workers)
    if identified or study.start_from:
        fresh.model_hash, fresh.data_files = model_hash(study), loaded_data(study)
    rechecker = Rechecker(study, backend, fresh.model_hash)
    for source in study.start_from:
        if (
            isinstance(source, Path)
            and source.is_dir()
            and (changes := rechecker.changes(read_summary(source), source))
        ):
            raise _other_model(source, "; ".join(changes[:5]))
    imported = read_sources(study, study.start_from)
    average_replicates(study, imported)
    for _, stored, _ in imported.runs:
        fresh.data_files |= stored.data_files
        fresh = fresh.with_units(stored.returned_units)
    if study.start_from and ORIGIN in study.columns:
        raise InputError(
            f"a run that starts from other results keeps the name '{ORIGIN}' for their source; rename yours"
        )
    fresh.sources_hash = imported.hash
    keys = json.dumps(deciding(study.resolved), sort_keys=True)
    fresh.study_hash = combined_hash([fresh.model_hash, fresh.sources_hash, keys])
    return fresh, imported, rechecker


def check_sources(fresh: Summary, imported: Sources, rechecker: Rechecker) -> None:
    """Before a new run adds to the rows of others."""
    for folder, stored, witness in imported.runs:
        if witness and (found := rechecker.contradiction(witness, stored)):
            raise _other_model(folder, found)
    fresh.checks = rechecker.evaluations


def _other_model(folder: Path, difference: str) -> InputError:
    return InputError(
        f"{name_from(Path.cwd(), folder)}: it holds results of a different model ({difference}), so this run "
        "cannot start from it"
    )
