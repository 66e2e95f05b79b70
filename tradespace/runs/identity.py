"""Whether stored rows come from this model, and whether a folder holds this study."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tradespace.evaluation.backends.file_watch import name_from
from tradespace.evaluation.expectations import needs_of
from tradespace.models.hashing import combined_hash, file_hash
from tradespace.models.lab import Lab
from tradespace.study.definition import Study
from tradespace.study.fitting import FITTED
from tradespace.study.order import uncertain_inputs
from tradespace.study.parts import Part
from tradespace.study.refining import COARSE
from tradespace.units import is_coherent

from .store.formats import SUMMARY_FILE
from .summary import ModelRecord, Summary

#: The keys of `[search]` that can end a run early.
STOPS = ("target", "patience")
#: The keys that decide neither which designs are evaluated nor what comes of them.
_INCIDENTAL = {
    "score": None,
    "units": None,
    "series": None,
    COARSE: {"budget"},
    FITTED: {"source", "tested", "unfixed", "warnings"},
    "search": {"budget", "time_limit", "from", *STOPS},
    "evaluation": {"timeout", "retries", "asynchronous", "keep", "files"},
}
_NEVER_DATA = ("", ".toml", ".log", ".ipynb", ".md", ".png", ".html", ".pptx", ".pdf")


def model_hash(study: Study) -> str:
    """Of the model's code and of the files that are known to belong to it before it runs.

    For linked models it covers all that lies between the study's inputs and their outputs.
    """
    return _links_hash(study, calls_hashes(study)) if study.outline else _own_hash(study.parts[0])


def _links_hash(study: Study, calls: Mapping[str, str]) -> str:
    assert study.outline
    sources = {(block.name, link.name): link.source for block in study.outline.models for link in block.links}
    fed = set(study.lineage(name for part in study.parts for name in part.reads))
    formulas = [
        x for name, x in study.derived.items() if name in fed and name in study.resolved.get("derived", ())
    ]
    spans_cases = any(x.syntax.spans_cases for name, x in study.derived.items() if name in fed)
    links = [
        sorted((x.name, calls[x.name], x.when, sorted(x.outlets.items())) for x in study.parts),
        sorted(sources.items()),
        sorted((formula.name, formula.text) for formula in formulas),
        *(sorted(study.resolved.get(table, {}).items()) for table in ("loops", "model_units")),
        sorted(study.operating.weights.items()) * spans_cases,
    ]
    return combined_hash(links)


def _own_hash(part: Part, identity: str = "") -> str:
    identity, files = identity or part.model.identity(), part.evaluation.files
    return combined_hash([identity, *sorted(map(file_hash, files))]) if files else identity


def other_engine(record: ModelRecord, part: Part) -> str:
    """The engine that made the record's rows, if that is all in which they differ from this model's."""
    others = part.model.other_identities().items()
    return next((title for title, own in others if record.model_hash == _own_hash(part, own)), "")


def _own_files(part: Part) -> dict[str, str]:
    """By their names, which stay when the project moves. Only namesakes get their folder's too."""
    paths = list(dict.fromkeys((*part.model.files(), *part.evaluation.files)))
    counts = Counter(path.name for path in paths)
    return {f"{x.parent.name}/" * (counts[x.name] > 1) + x.name: file_hash(x) for x in paths}


def _edited_files(record: ModelRecord, part: Part) -> list[str]:
    return [name for name, content in _own_files(part).items() if record.files.get(name, content) != content]


def calls_hashes(study: Study) -> dict[str, str]:
    """By model. Empty unless the study links models or has operating cases."""
    return {part.name: calls_hash(study, part, _own_hash(part)) for part in study.parts if study.is_linked}


def calls_hash(study: Study, part: Part, own_hash: str) -> str:
    """A quantity that a model returns is stored in the unit that the study has for it."""
    units = needs_of(study, part).units
    returned = (name for name in units if name not in part.model.outputs and name not in study.inputs)
    converted = sorted((name, units[name]) for name in returned if not is_coherent(units[name]))
    return combined_hash([own_hash, sorted(part.arguments), converted])


def identify(summary: Summary, study: Study) -> None:
    """A lone model's record is the summary itself."""
    for part in study.parts:
        record, model = summary.records[part.name], part.model
        record.model_hash = _own_hash(part)
        record.calls_hash = calls_hash(study, part, record.model_hash) if study.is_linked else ""
        record.files = _own_files(part)
        record.data_files = {name_from(model.data_folders[0], x): file_hash(x) for x in model.loaded_data}
    if study.outline:
        summary.model_hash = _links_hash(study, summary.calls_hashes)


def deciding(resolved: Mapping[str, Any]) -> dict[str, Any]:
    """What makes a study the study that it is, by dotted key."""
    keys: dict[str, Any] = {}
    for table, entries in resolved.items():
        ignored = _INCIDENTAL.get(table, ())
        if ignored is not None:
            keys |= {f"{table}.{key}": value for key, value in entries.items() if key not in ignored}
    for name, table in resolved.get("models", {}).items():
        keys[f"models.{name}"] = {key: value for key, value in table.items() if key != "timeout"}
    return keys


def differing_keys(stored: Mapping[str, Any], resolved: Mapping[str, Any]) -> list[str]:
    before, now = deciding(stored), deciding(resolved)
    return [key for key in {**now, **before} if before.get(key) != now.get(key)]


def study_differences(stored: Summary, fresh: Summary) -> list[str]:
    keys = differing_keys(stored.study, fresh.study) + ["search.from"] * (
        stored.sources_hash != fresh.sources_hash
    )
    if stored.problem == fresh.problem == Lab.name:
        # An earlier release dropped the units of a table's headers, and stored the same numbers.
        named = {f"model_units.{name}" for name in stored.study.get("model_units", ())}
        keys = [key for key in keys if key in named or not key.startswith("model_units.")]
    orders = [(list(each.each), uncertain_inputs(each.study)) for each in (stored, fresh)]
    return keys or ["the order of its inputs"] * (orders[0] != orders[1])


def model_differences(stored: Summary, study: Study, fresh_hash: str) -> list[str]:
    """What has changed in the model since a run was stored; nothing, as far as hashes can tell."""
    known = [(part, stored.records[part.name]) for part in study.parts if part.name in stored.records]
    if stored.model_hash != fresh_hash and not _is_format_1_hash(stored, study):
        engines = [
            f"{x.name or x.model.name} was calculated by {title}, and now {x.model.engine_note().rstrip('.')}"
            for x, record in known
            if (title := other_engine(record, x))
        ]
        edited = [
            f"{x.name} has changed" for x, record in known if x.name and record.model_hash != _own_hash(x)
        ]
        files = [name for x, record in known if not x.name for name in _edited_files(record, x)]
        return (
            engines
            or edited
            or [f"{name} has changed" for name in files]
            or ["its links differ" if study.outline else "its code, or a file that the study names, differs"]
        )
    return [f"{name} has changed" for part, record in known for name in changed_data(record, part)]


def _is_format_1_hash(stored: Summary, study: Study) -> bool:
    return stored.format_version == 1 and stored.model_hash == study.model.format_1_identity()


def may_be_upgraded(stored: Summary, study: Study) -> bool:
    """Format 1 hashed our own source byte for byte, so only results can show such a model unchanged."""
    model = study.model
    return stored.format_version == 1 and stored.problem == model.name and model.uses_shipped_code


def changed_data(record: ModelRecord, part: Part) -> Iterator[str]:
    for name, content in record.data_files.items():
        with suppress(OSError, IndexError):
            if file_hash(part.model.data_folders[0] / name) == content:
                continue
        yield name


def may_have_changed(stored: Summary, folder: Path, study: Study) -> bool:
    """Whether there is cause to doubt a finished run, although its hashes match."""
    return stored.format_version == 1 or files_may_have_changed(stored.records, folder / SUMMARY_FILE, study)


def files_may_have_changed(records: Mapping[str, ModelRecord], written: Path, study: Study) -> bool:
    """Whether a model may read something that no hash covers, and that is newer than the file `written`."""
    models, folder = study.models, written.parent
    if not all(model.fully_identified for model in models.values()):
        return True
    finished = written.stat().st_mtime_ns
    hashed = {path for model in models.values() for path in model.files()}
    hashed |= {x.data_folders[0] / file for name, x in models.items() for file in records[name].data_files}
    nearby = {
        path
        for own in {each for model in models.values() for each in model.data_folders} - {folder.resolve()}
        for path in own.iterdir()
        if path.suffix not in _NEVER_DATA
    }
    return any(path.is_file() and path.stat().st_mtime_ns > finished for path in nearby - hashed)
