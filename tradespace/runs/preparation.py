"""All that can refuse a run before it touches a folder."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from tradespace.errors import InputError, located
from tradespace.evaluation.backends.local import Backend
from tradespace.evaluation.rows import ORIGIN
from tradespace.models.hashing import combined_hash
from tradespace.models.lab import NOT_CALLABLE
from tradespace.study.definition import Study
from tradespace.study.order import in_order_of, with_scenarios_of
from tradespace.study.stored_catalogues import with_catalogues_of

from .checks.same_model import Rechecker
from .identity import deciding, differing_keys, identify
from .sources.imports import Sources, other_model, read_sources
from .sources.replicates import average_replicates, fail_unreliable_designs
from .store.formats import SUMMARY_FILE, read_summary
from .store.tables import ORIGIN_HEADER
from .summary import Summary, summarise


def in_stored_order(study: Study, folders: Iterable[Path]) -> Study:
    """With its lines in the order of the rows that it adds to: a run it starts from, or one of `folders`."""
    warnings = study.warnings
    for source in run_folders(study)[:1] if study.robust else ():
        study = with_scenarios_of(study, read_summary(source).study)
    for folder in (folder for folder in folders if (folder / SUMMARY_FILE).exists()):
        stored = read_summary(folder).study
        if not differing_keys(stored, (same := with_catalogues_of(study, stored)).resolved):
            study = in_order_of(same, stored)
            break
    return replace(study, warnings=warnings)


def run_folders(study: Study) -> list[Path]:
    return [source for source in study.start_from if isinstance(source, Path) and source.is_dir()]


def prepare(
    study: Study, backend: Backend, workers: int | None, identified: bool
) -> tuple[Summary, Sources, Rechecker]:
    """A run that is neither stored nor started from others needs no hash of its model."""
    if not study.model.callable and not study.start_from:
        raise InputError(f"{study.name}: {NOT_CALLABLE}")
    fresh = summarise(study, workers)
    if identified or study.start_from:
        identify(fresh, study)
    rechecker = Rechecker(study, backend, fresh.model_hash)
    imported = read_sources(study, rechecker)
    fail_unreliable_designs(study, imported)
    average_replicates(study, imported)
    fresh.warnings += imported.warnings
    for name, record in imported.records:
        fresh.records[name].data_files |= record.data_files
    for stored in imported.runs.values():
        fresh.add_columns(stored.returned_units, stored.error_columns)
    if study.start_from and ORIGIN_HEADER in study.columns:
        raise InputError(
            f"a run that starts from other results keeps the name '{ORIGIN_HEADER}' for their source; "
            "rename yours"
        )
    fresh.sources_hash, fresh.formulas_of_means = imported.hash(study), imported.formulas_of_means
    keys = json.dumps(deciding(study.resolved), sort_keys=True)
    fresh.study_hash = combined_hash([fresh.model_hash, fresh.sources_hash, keys])
    return fresh, imported, rechecker


def try_sources(fresh: Summary, imported: Sources, rechecker: Rechecker) -> None:
    """Before a new run adds to the rows of other runs, evaluate one of each."""
    for origin, stored in imported.runs.items():
        own = {case: rows.take(rows.columns[ORIGIN] == origin) for case, rows in imported.known.items()}
        if found := rechecker.contradiction(own, stored):
            with located(origin):
                raise other_model(found)
        fresh.noisy |= stored.noisy
    imported.known = {case: rechecker.vouching_for(rows) for case, rows in imported.known.items()}
