"""Matching a name that someone typed to the names that exist, and listing names in a sentence."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from .errors import InputError, unknown


def name_key(name: object) -> str:
    """What is left of a name without letter case, with spaces, hyphens, underscores and brackets alike."""
    return re.sub(r"[\s_()\[\]-]+", " ", unicodedata.normalize("NFKC", str(name))).strip().casefold()


def find_name(typed: str, names: Iterable[str], kind: str) -> str:
    """The name that was meant: the exact one, or else the only one that is spelt alike."""
    names = list(names)
    if typed in names:
        return typed
    alike = [name for name in names if name_key(name) == name_key(typed)]
    if len(alike) > 1:
        raise InputError(f"'{typed}' could be {' or '.join(map(repr, alike))}; write it exactly")
    if not alike:
        raise unknown(kind, typed, names)
    return alike[0]


def listed(given: str | Iterable[object]) -> list[str]:
    """One text may list several names, parted by commas that are not within brackets."""
    if not isinstance(given, str):
        return [str(name) for name in given]
    return [name for part in re.split(r",(?![^\[(]*[\])])", given) if (name := part.strip())]


def as_sentence(text: str) -> str:
    """With a full stop, unless it has one or asks something."""
    return text + "." * (not text.endswith((".", "?")))


def joined(parts: Sequence[str], most: int | None = None) -> str:
    """Such as 'a, b and c', or 'a, b and 3 more' where there are over `most`."""
    if most and len(parts) > most:
        parts = [*parts[:most], f"{len(parts) - most:,} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
