"""Reading a study from a file, a shipped name or a dict."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located, suggestion
from tradespace.files import parse_toml, read_toml, shipped_files

from .definition import Study
from .layout import Layout
from .resolving import lay_out
from .resolving import resolve as resolve
from .schema import names_a_model, plain

StudySource = str | os.PathLike[str] | Mapping[str, Any]
#: A preference given on the command line takes the place of those that it cannot stand beside.
_REPLACES = {
    "worth": ("weights", "scales", "assumed"),
    "weights": ("worth", "assumed"),
    "scales": ("worth", "assumed"),
}


def load_study(source: StudySource, settings: Sequence[str] = (), for_tests: bool = False) -> Study:
    """`settings` are overrides such as `search.seed=2`. `for_tests` is as `resolve` has it."""
    if isinstance(source, Mapping):
        with located("study"):
            return resolve(_with_settings(plain(source), settings), Path(), for_tests=for_tests)
    path = _find_file(source)
    with located(source):
        if path.suffix == ".py":
            raise InputError(
                f"this is a model and not a study; write one with `tradespace new {source}:NAME`"
            )
        document = read_toml(path)
        if "decisions" in document and not names_a_model(document):
            raise InputError(
                f"this is a scorecard, so there is nothing to run; rank it with `tradespace score {source}`, "
                f"or write its page with `tradespace report {source}`"
            )
        return resolve(_with_settings(document, settings), path.parent, path.stem, for_tests=for_tests)


def load_layout(source: str) -> tuple[str, Layout]:
    """A study's name and what feeds what in it. Its goals may be unfinished."""
    path = _find_file(source)
    with located(source):
        return path.stem, lay_out(read_toml(path), path.parent)


def _find_file(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a study is a path, a built-in's name or a dict, not {type(source).__name__}")
    if os.path.isfile(source):  # noqa: PTH113, unlike Path.is_file it accepts any text
        return Path(source)
    shipped = shipped_files()
    if str(source) in shipped:
        return shipped[str(source)]
    nearby = [str(path) for path in Path(source).parent.glob("*.toml")]
    raise InputError(
        f"{source}: no such study file or built-in study; {suggestion(str(source), [*nearby, *shipped])}"
    )


def read_setting(text: str) -> Any:
    """A value from the command line: TOML where it reads as TOML, and otherwise text."""
    if text.lstrip().startswith(("{", "[")):
        return parse_toml(f"value = {text}")["value"]
    with suppress(InputError):
        value = parse_toml(f"value = {text}")["value"]
        if isinstance(value, int | float | str):
            return value
    with suppress(ValueError):
        return float(text)
    return text.strip()


def _with_settings(document: dict[str, Any], settings: Sequence[str]) -> dict[str, Any]:
    for setting in settings:
        with located(f"--set {setting}"):
            key, equals, text = setting.partition("=")
            if not equals:
                raise InputError("write it as key=value, as in search.seed=2")
            *tables, last = key.strip().split(".")
            if tables[:1] == ["score"]:
                _drop(document, _REPLACES.get([*tables, last][1], ()))
            if key.strip() == "score.method" and read_setting(text) != "weighted_sum":
                _drop(document, ("worth", "assumed"))
            place = document
            for table in tables:
                if not isinstance(place.get(table), dict):
                    place[table] = {}
                place = place[table]
            place[last] = read_setting(text)
    return document


def _drop(document: dict[str, Any], preferences: Sequence[str]) -> None:
    for key in preferences if isinstance(document.get("score"), dict) else ():
        document["score"].pop(key, None)
