"""What a source is called, and the place that each row keeps of the tests behind it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any

from tradespace.evaluation.backends.file_watch import name_from
from tradespace.names import joined

#: What every DataFrame is called.
UNNAMED = "table"
_MEAN, _MOST_PLACES = "the mean of ", 4


def is_folder(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).is_dir()


def origin_of(source: Any) -> str:
    is_path = isinstance(source, str | os.PathLike)
    return name_from(Path.cwd(), Path(source).absolute()) if is_path else UNNAMED


def mean_of(places: Sequence[str]) -> str:
    """The place of a row that stands for several tests. An empty place is one that is no longer known."""
    named = [place for place in places if place][:_MOST_PLACES]
    more = [f"{len(places) - len(named):,} more"] * (len(places) > len(named))
    return places[0] if len(places) == 1 else _MEAN + "; ".join([*named, *more])


def places_behind(place: str) -> list[str]:
    """The reverse of `mean_of`."""
    if not place.startswith(_MEAN):
        return [place]
    places = place.removeprefix(_MEAN).split("; ")
    if more := re.fullmatch(r"([\d,]+) more", places[-1]):
        places[-1:] = [""] * int(more[1].replace(",", ""))
    return places


def files_behind(place: str) -> set[str]:
    """Without their folders, which depend on where a command was given."""
    return {PurePath(each.rpartition(", ")[0] or each).name for each in places_behind(place) if each}


def listed(places: Sequence[str], most: int = 4) -> str:
    """Such as 'tests.csv, line 2 and line 5'."""
    named, last = [], None
    for place in dict.fromkeys(filter(None, places)):
        origin, _, row = place.rpartition(", ")
        named.append(row if origin == last else place)
        last = origin
    return joined(named, most)
