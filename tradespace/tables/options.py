"""The options that override what is inferred about a table. `score`, `plot` and `report` share them."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, cast

from tradespace.errors import InputError, unknown
from tradespace.names import listed

from .remedies import flag, option

#: As the value of an option, this turns its inference off.
NONE = "none"


class TableOptions(TypedDict, total=False):
    """Each key is a flag too: `weights_in` is `--weights-in`. docs/commands.md describes them."""

    sheet: str | None
    decimal: str | None
    criteria_in: str | None
    header: int | str | None
    columns: str | Sequence[str] | None
    names: str | None
    cases: str | Sequence[str] | None
    weights_in: int | str | None
    directions_in: int | str | None
    keep: int | str | Sequence[int | str] | None
    skip: int | str | Sequence[int | str] | None
    ratings: str | Mapping[str, float] | None


def checked(options: Mapping[str, Any]) -> TableOptions:
    """The options that were given, each as text, a list of texts, or the mapping of ratings."""
    given: dict[str, Any] = {}
    for key, value in options.items():
        if key not in TableOptions.__annotations__:
            raise unknown("option", key, TableOptions.__annotations__)
        if value is None:
            continue
        if key == "ratings":
            given[key] = _ratings(value)
        elif key in ("columns", "cases", "keep", "skip"):
            given[key] = listed(value if isinstance(value, list | tuple) else str(value))
        else:
            given[key] = str(value)
    if given.get("decimal", ".") not in (".", ","):
        raise InputError(f"the decimal mark is '.' or ',', not {given['decimal']!r:.40}")
    if given.get("criteria_in", "rows") not in ("rows", "columns"):
        raise InputError(f"{option('criteria_in')} takes rows or columns, not {given['criteria_in']!r:.40}")
    return cast(TableOptions, {key: value for key, value in given.items() if value})


def list_of(options: TableOptions, key: str) -> list[str]:
    """One of the checked options that hold a list."""
    return cast(list[str], options.get(key) or [])


def as_flags(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The options as the command line takes them, not yet quoted for a shell."""
    flags = []
    for key, value in checked(options).items():
        if isinstance(value, dict):
            value = [f"{word}={number:g}" for word, number in value.items()]
        flags.append((flag(key), ",".join(value) if isinstance(value, list) else str(value)))
    return flags


def _ratings(given: object) -> dict[str, float]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [pair.rpartition("=")[::2] for pair in listed(str(given))]
    ratings = {}
    for word, number in pairs:
        try:
            value = float(number)
        except (TypeError, ValueError):
            value = float("nan")
        if not str(word).strip() or not abs(value) < 1e100:
            raise InputError(f"give each word a number, as in {option('ratings', 'low=1,medium=2,high=3')}")
        ratings[str(word).strip()] = value
    return ratings
