"""Which options a message may offer, and how they are written, for whoever is reading a table."""

import json
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Caller(NamedTuple):
    #: The options that it has, by their names in Python. None for all that `score` has.
    options: Collection[str] | None
    #: From an option, and its value or None, to what the user types.
    write: Callable[[str, object], str]


def flag(key: str) -> str:
    return "--" + {"weights": "weight", "scales": "scale"}.get(key, key).replace("_", "-")


def _as_flag(key: str, value: object) -> str:
    if value is None:
        return flag(key)
    is_plain = all(sign.isalnum() or sign in ".,_-" for sign in str(value))
    return f"{flag(key)} {value if is_plain else _quoted(value)}"


def _as_argument(key: str, value: object) -> str:
    return f"{key}={'...' if value is None else _quoted(value)}"


def _as_key(place: str) -> Callable[[str, object], str]:
    return lambda key, value: f"{key} = {_quoted('...' if value is None else value)} {place}"


def _quoted(value: object) -> str:
    return json.dumps(str(value), ensure_ascii=False)


#: `score`, `plot` and `report`.
COMMAND_LINE = Caller(None, _as_flag)
PYTHON = Caller(None, _as_argument)
CATALOGUE = Caller(("sheet", "decimal", "keep"), _as_key("beside `catalogue`"))
TESTS = Caller(("sheet", "decimal"), _as_key("under [fit]"))
#: Results, operating cases and stakeholders, for which the only remedy is to change the file.
NO_OPTIONS = Caller((), _as_argument)

_CALLER = ContextVar("caller", default=PYTHON)


@contextmanager
def reading_for(caller: Caller) -> Iterator[None]:
    token = _CALLER.set(caller)
    try:
        yield
    finally:
        _CALLER.reset(token)


def option(key: str, value: object = None) -> str:
    """The option as the caller writes it. Empty if it has none such, and the message needs another remedy."""
    options, write = _CALLER.get()
    return write(key, value) if options is None or key in options else ""
