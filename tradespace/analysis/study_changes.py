"""What differs between the studies and the models of several runs."""

from collections.abc import Iterator
from typing import Any

from tradespace.runs.summary import Summary
from tradespace.study.fitting import FITTED

from .settings import input_text, is_fitted, stated_bounds
from .wording import amount_text

_MOST_FIGURES = 8


def models_differ(summaries: list[Summary]) -> bool:
    """Or their data, so that one design may have other results in each."""
    if _changed_parts(summaries):
        return True
    if not _hashes_compare(summaries):
        return len({each.problem for each in summaries}) > 1
    files = {file for each in summaries for file in each.data_files.items()}
    return len({each.model_hash for each in summaries}) > 1 or len(dict(files)) < len(files)


def _hashes_compare(summaries: list[Summary]) -> bool:
    """A run that stayed in memory has no hash of its model, and each folder format hashes in its own way."""
    return all(each.model_hash and each.format_version == summaries[0].format_version for each in summaries)


def _changed_models(summaries: list[Summary]) -> dict[str, list[str]]:
    """Each file that differs or else its model, with a number for each version of it."""
    found: dict[str, list[str]] = {}
    for model in dict.fromkeys(name for summary in summaries for name in summary.records):
        records = [summary.records.get(model) for summary in summaries]
        of = f" of {model}" * bool(model)
        hashes = [
            {f"model file {name}{of}": content for name, content in each.files.items()}
            | {f"data file {name}{of}": content for name, content in each.data_files.items()}
            if each
            else {}
            for each in records
        ]
        whole = _versions([each and each.model_hash for each in records])
        # A file that was only renamed is no change, and an earlier release did not record a model's own.
        is_recorded = whole and all(each and each.files for each in records)
        keys = dict.fromkeys(key for own in hashes for key in own if is_recorded or key.startswith("data"))
        files = {key: texts for key in keys if (texts := _versions([own.get(key) for own in hashes]))}
        is_named = any(key.startswith("model") for key in files) and all(records)
        found |= {f"model {model}".strip(): whole} if whole and not is_named else {}
        found |= files if all(records) else {}
    return found


def _changed_parts(summaries: list[Summary]) -> dict[str, list[str]]:
    """Each figure of a catalogue that differs between the runs which have it."""
    figures = [
        {
            (part, column): value
            for entry in summary.study["inputs"].values()
            if isinstance(entry, dict) and (catalogue := entry.get("catalogue"))
            for column, values in catalogue["columns"].items()
            for part, value in zip(catalogue["parts"], values, strict=True)
        }
        for summary in summaries
    ]
    return {
        f"{key[1]} of {key[0]}": [
            summary.column(key[1]).exact(own[key]) if key in own else "not listed"
            for summary, own in zip(summaries, figures, strict=True)
        ]
        for key in dict.fromkeys(key for own in figures for key in own)
        if len({str(own[key]) for own in figures if key in own}) > 1
    }


def _versions(hashes: list[Any]) -> list[str]:
    """Empty where all are the same."""
    distinct = list(dict.fromkeys(filter(None, hashes)))
    texts = [f"version {distinct.index(each) + 1}" if each else "not used" for each in hashes]
    return texts if len(set(texts)) > 1 else []


def differing_settings(summaries: list[Summary]) -> dict[str, list[str]]:
    """Values are compared exactly. Where rounding hides a difference, the stored value is shown."""
    everything = [dict(_settings(summary)) for summary in summaries]
    found = _changed_models(summaries) if _hashes_compare(summaries) else {}
    for key in dict.fromkeys(key for settings in everything for key in settings):
        values, texts = zip(*(settings.get(key, (None, "not set")) for settings in everything), strict=True)
        if any(value != values[0] for value in values):
            is_hidden = len(set(texts)) == 1
            found[key] = [f"{value!s:.70}" for value in values] if is_hidden else list(texts)
            if len(set(found[key])) == 1:
                found[key] = [
                    text if value == values[0] else f"{text} (changed)"
                    for value, text in zip(values, texts, strict=True)
                ]
    parts = list(_changed_parts(summaries).items())
    rest = {f"and {len(parts) - _MOST_FIGURES:,} more figures of parts": ["differ"] * len(summaries)}
    return found | dict(parts[:_MOST_FIGURES]) | (rest if len(parts) > _MOST_FIGURES else {})


def _settings(summary: Summary) -> Iterator[tuple[str, tuple[Any, str]]]:
    """Each key as a study spells it, with its stored value and its text."""
    study = summary.study
    yield "problem", (summary.problem, summary.problem)
    for name, value in study["inputs"].items():
        text = input_text(summary, name)
        # Two fits differ in digits far below their errors.
        yield f"inputs.{name}", (text if is_fitted(value) else value, text)
    for name, value in study["constraints"].items():
        column = summary.column(name)
        bounds = [
            each.describe(column)
            for each in stated_bounds(summary)
            if each.kind == "constraint" and name == each.subject(summary.column(each.name))
        ]
        yield f"constraints.{name}", (value, ", ".join(bounds) or str(value))
    for label, design in study.get("baselines", {}).items():
        for name, value in design.items():
            yield f"baselines.{label}.{name}", (value, summary.column(name).format(value))
    for name, amount in summary.worth.items():
        yield f"score.worth.{name}", (amount, amount_text(summary.column(name), amount))
    for name, ends in summary.scales.items():
        yield f"score.scales.{name}", (ends, " to ".join(map(summary.column(name).format, ends)))
    score = {key: value for key, value in study["score"].items() if key not in ("worth", "scales")}
    for table, entries in (study | {"score": score}).items():
        if table not in ("inputs", "constraints", "units", "baselines", FITTED) and isinstance(entries, dict):
            yield from _flattened(table, entries)


def _flattened(key: str, value: Any) -> Iterator[tuple[str, tuple[Any, str]]]:
    if not isinstance(value, dict):
        yield key, (value, f"{value:g}" if isinstance(value, float) else str(value))
        return
    for name, each in value.items():
        yield from _flattened(f"{key}.{name}", each)
