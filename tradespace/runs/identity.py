"""Whether stored rows come from this model, and whether a folder holds this study."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tradespace.evaluation.backends.file_watch import name_from
from tradespace.models.hashing import combined_hash, file_hash
from tradespace.study.definition import Study
from tradespace.study.order import uncertain_inputs

from .store.formats import SUMMARY_FILE
from .summary import Summary

#: The keys that decide neither which designs are evaluated nor what comes of them.
_INCIDENTAL = {
    "score": None,
    "units": None,
    "search": {"budget", "time_limit", "from"},
    "evaluation": {"timeout", "retries", "asynchronous", "keep", "files"},
}
_NEVER_DATA = ("", ".toml", ".log", ".ipynb", ".md", ".png", ".html", ".pptx", ".pdf")


def model_hash(study: Study) -> str:
    """Of the model's code and of the files that are known to belong to it before it runs."""
    identity, files = study.model.identity(), study.evaluation.files
    return combined_hash([identity, *sorted(map(file_hash, files))]) if files else identity


def loaded_data(study: Study) -> dict[str, str]:
    model = study.model
    return {name_from(model.data_folders[0], path): file_hash(path) for path in model.loaded_data}


def deciding(resolved: Mapping[str, Any]) -> dict[str, Any]:
    """What makes a study the study that it is, by dotted key."""
    keys: dict[str, Any] = {}
    for table, entries in resolved.items():
        ignored = _INCIDENTAL.get(table, ())
        if ignored is not None:
            keys |= {f"{table}.{key}": value for key, value in entries.items() if key not in ignored}
    return keys


def differing_keys(stored: Mapping[str, Any], resolved: Mapping[str, Any]) -> list[str]:
    before, now = deciding(stored), deciding(resolved)
    return [key for key in {**now, **before} if before.get(key) != now.get(key)]


def study_differences(stored: Summary, fresh: Summary) -> list[str]:
    keys = differing_keys(stored.study, fresh.study) + ["search.from"] * (
        stored.sources_hash != fresh.sources_hash
    )
    orders = [(list(each.each), uncertain_inputs(each.study)) for each in (stored, fresh)]
    return keys or ["the order of its inputs"] * (orders[0] != orders[1])


def model_differences(stored: Summary, study: Study, fresh_hash: str) -> list[str]:
    """What has changed in the model since a run was stored; nothing, as far as hashes can tell."""
    if stored.model_hash != fresh_hash and not _is_format_1_hash(stored, study):
        return ["its code, or a file that the study names, differs"]
    return [f"{name} has changed" for name in _changed_data(stored, study)]


def _is_format_1_hash(stored: Summary, study: Study) -> bool:
    return stored.format_version == 1 and stored.model_hash == study.model.format_1_identity()


def may_be_upgraded(stored: Summary, study: Study) -> bool:
    """Format 1 hashed our own source byte for byte, so only results can show such a model unchanged."""
    model = study.model
    return stored.format_version == 1 and stored.problem == model.name and model.uses_shipped_code


def _changed_data(stored: Summary, study: Study) -> Iterator[str]:
    for name, content in stored.data_files.items():
        with suppress(OSError, IndexError):
            if file_hash(study.model.data_folders[0] / name) == content:
                continue
        yield name


def may_have_changed(stored: Summary, folder: Path, study: Study) -> bool:
    """Whether there is cause to doubt a finished run, although its hashes match."""
    model = study.model
    if stored.format_version == 1 or not model.fully_identified:
        return True
    finished = (folder / SUMMARY_FILE).stat().st_mtime_ns
    hashed = {*model.files(), *(model.data_folders[0] / name for name in stored.data_files)}
    nearby = {
        path
        for own in set(model.data_folders) - {folder.resolve()}
        for path in own.iterdir()
        if path.suffix not in _NEVER_DATA
    }
    return any(path.is_file() and path.stat().st_mtime_ns > finished for path in nearby - hashed)
