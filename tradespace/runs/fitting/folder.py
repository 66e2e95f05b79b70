"""A fit's folder: its result, which holds until the model or the tests change, and the model's calls."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.evaluation.facts import design_keys
from tradespace.evaluation.pipeline import with_inputs
from tradespace.files import remove, write_text
from tradespace.models.hashing import combined_hash
from tradespace.runs.engines import follow_engines
from tradespace.runs.identity import calls_hash, identify
from tradespace.runs.sources.linked_calls import serves
from tradespace.runs.store.calls import calls_folder
from tradespace.runs.store.folder import FIT, RESULTS, numbered_folders
from tradespace.runs.store.formats import SUMMARY_FILE, read_summary, write_summary
from tradespace.runs.store.locks import locked
from tradespace.runs.summary import FORMAT_VERSION, ModelRecord, Summary, summarise
from tradespace.search.fitting.solution import Solution
from tradespace.study.parts import Circuit
from tradespace.units import is_coherent

from .campaign import Campaign

#: `MODEL` is laid out as a run's folder is, and has calls but no designs.
SOLUTION_FILE, RESULT_FILE, FIT_PLOT_FILE, MODEL = "solution.json", "fit.json", "fit.png", "model"


def default_fit_folder(home: Path, name: str) -> Path:
    return home / RESULTS / f"{name}-{FIT}"


def earlier_fits(home: Path, name: str) -> list[Path]:
    """The study's own, and the copy that each of its runs has."""
    folders = [default_fit_folder(home, name), *(run / FIT for run in numbered_folders(home / RESULTS, name))]
    return list(filter(Path.is_dir, folders))


@dataclass(frozen=True, eq=False)
class Calibration:
    """A finished fit. The solution's values are in the order of their names."""

    campaign: Campaign
    solution: Solution
    identity: str
    records: dict[str, ModelRecord]
    #: The last row at which the model failed on the way, with the reason.
    failure: str
    #: Each limit of a model that some tests break, with their designs.
    breaks: dict[str, list[int]]
    #: The calls of a model that this process made for it.
    calls: int = 0

    @property
    def names(self) -> list[str]:
        return sorted(self.campaign.rig.unknowns)

    @property
    def was_hindered(self) -> bool:
        """Whether failures may have spoilt it. Their cause, such as a missing licence, may pass."""
        found = self.solution
        return bool(self.failure) and not (
            found.has_converged and found.had_its_starts and not found.linked.any()
        )


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """For a new fit, which outdates what shows the last one."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    with locked(folder):
        for name in (RESULT_FILE, FIT_PLOT_FILE):
            remove(folder / name)
        yield


def follow_fits(campaign: Campaign, folders: Iterable[Path]) -> None:
    """Keep a model off a fast engine that one of these fits has found to be wrong."""
    follow_engines(campaign.rig, named=[], earlier=[folder / MODEL for folder in folders])


def fresh_summary(campaign: Campaign, identified: bool) -> Summary:
    """A stored call has only the vectors that were needed then, so those belong to its identity."""
    rig = campaign.rig
    summary = summarise(rig)
    if identified:
        identify(summary, rig)
        for part in rig.parts:
            record = summary.records[part.name]
            record.calls_hash = combined_hash(
                [calls_hash(rig, part, record.model_hash), sorted(rig.needed_from(part))]
            )
        summary.study_hash = _identity(campaign, summary)
    return summary


def _identity(campaign: Campaign, summary: Summary) -> str:
    """Of all that decides the result: not the goals, the ranges, the order of lines or how it is shown."""
    rig = campaign.rig
    assert rig.fit
    formulas = rig.wiring.formulas
    reads = [name for part in rig.parts for name in (*part.reads, *dict(part.when))]
    used = sorted(rig.lineage([*rig.measured, *reads, *formulas]))
    designs = with_inputs(rig, campaign.designs)
    inputs = [column for name in used for column in rig.operating.columns_of(name, designs.values)]
    measured = [
        (
            x.column.name,
            campaign.design_of_row[x.rows].tolist(),
            x.values.tolist(),
            x.errors.tolist(),
            x.positions.tolist(),
        )
        for x in campaign.measured
    ]
    parts = [
        (
            x.name,
            summary.records[x.name].calls_hash,
            x.when,
            sorted(x.arguments.items()),
            sorted(x.outlets.items()),
        )
        for x in rig.parts
    ]
    return combined_hash(
        [
            sorted(parts),
            sorted((name, formula.text) for name, formula in formulas.items()),
            [
                (name, unit)
                for name in used
                if name in rig.columns and not is_coherent(unit := rig.columns[name].unit)
            ],
            sorted(repr(x) for step in rig.steps if isinstance(step, Circuit) for x in step.variables),
            sorted(rig.operating.weights.items()) * any(x.syntax.spans_cases for x in formulas.values()),
            (inputs, design_keys(designs, inputs).tolist(), sorted(measured)),
            (sorted(rig.unknowns.items()), rig.fit.starts, rig.evaluation.repeats),
        ]
    )


def write_solution(folder: Path, calibration: Calibration) -> None:
    solution = calibration.solution
    document = {
        "format_version": FORMAT_VERSION,
        "identity": calibration.identity,
        "records": {
            name: x.model_dump(include=set(ModelRecord.model_fields))
            for name, x in calibration.records.items()
        },
        "failure": calibration.failure,
        "breaks": calibration.breaks,
        "solution": {x.name: np.asarray(getattr(solution, x.name)).tolist() for x in fields(solution)},
    }
    write_text(folder / SOLUTION_FILE, json.dumps(document))


def stored_fits(
    campaign: Campaign, fresh: Summary, folders: Iterable[Path]
) -> Iterator[tuple[Path, Calibration]]:
    """Those of this model and these tests. One that cannot be read is passed over, and so made again."""
    for folder in folders:
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            stored = json.loads((folder / SOLUTION_FILE).read_bytes())
            records = {name: ModelRecord.model_validate(x) for name, x in stored["records"].items()}
            if stored["identity"] != fresh.study_hash or not all(
                serves(records[x.name], x, fresh.records[x.name].calls_hash) for x in campaign.rig.parts
            ):
                continue
            parts: dict[str, Any] = {
                k: np.array(x) if type(x) is list else x for k, x in stored["solution"].items()
            }
            others = stored["failure"], stored["breaks"]
            yield folder, Calibration(campaign, Solution(**parts), fresh.study_hash, records, *others)


def take_over_calls(folder: Path, campaign: Campaign, summary: Summary) -> bool:
    """Keep the calls of the models that have not changed, and tell `summary`. True if there are any."""
    stored: dict[str, ModelRecord] = {}
    if (folder / SUMMARY_FILE).exists():
        with suppress(InputError):
            stored = dict(read_summary(folder).records)
    kept = []
    for part in campaign.rig.parts:
        before, record = stored.get(part.name), summary.records[part.name]
        if before and serves(before, part, record.calls_hash):
            record.data_files, record.calling = before.data_files | record.data_files, before.calling
            record.evaluation_seconds = before.evaluation_seconds
            kept.append(part.name)
    discard_calls(folder, [name for name in summary.records if name not in kept])
    write_summary(folder, summary)
    return any(calls_folder(folder, name).exists() for name in kept)


def discard_calls(folder: Path, models: Iterable[str]) -> None:
    for name in models:
        shutil.rmtree(calls_folder(folder, name), ignore_errors=True)
