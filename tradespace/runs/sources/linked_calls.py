"""The calls in another run's folder that a linked study can use, whatever else has changed."""

from collections.abc import Mapping
from pathlib import Path

from tradespace.evaluation.rows import Rows, Source
from tradespace.runs.identity import changed_data
from tradespace.runs.store.calls import read_calls
from tradespace.runs.summary import ModelRecord, Summary
from tradespace.study.definition import Study
from tradespace.study.parts import Part


def unchanged_calls(
    study: Study, stored: Summary, folder: Path, hashes: Mapping[str, str]
) -> dict[str, tuple[ModelRecord, Rows]]:
    """By model: the record there that has its calls hash, under any name, and its calls."""
    found = {}
    for part in study.parts:
        for name, record in stored.records.items():
            if serves(record, part, hashes[part.name]) and (calls := read_calls(study, part, folder, name)):
                found[part.name] = record, calls.with_source(Source.COPIED)
                if name == part.name:
                    break
    return found


def serves(record: ModelRecord, part: Part, identity: str) -> bool:
    """Whether the record's calls are facts for this model, whose calls hash is `identity`."""
    distrusted = record.calling == "batches" and part.evaluation.vectorized is False
    return record.calls_hash == identity and not distrusted and not any(changed_data(record, part))
