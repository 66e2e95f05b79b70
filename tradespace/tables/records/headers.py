"""What one header says: a name, a unit, and at times a weight or a direction."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from tradespace.errors import InputError, unknown
from tradespace.names import name_key
from tradespace.tables.writing import unguarded

#: What tradespace adds to the tables that it writes.
ADDED_HEADERS = ("status", "reason", "rank", "score")
#: Units with brackets of their own: dB(A), bar(g), MW(th).
_QUALIFIED = r"(?:dB|bar|psi|[kM]?Pa|[kMG]W)\(\w{1,2}\)"
_HEADER = re.compile(
    rf"(.+?)(?:, | / | in | )({_QUALIFIED})|(?!{_QUALIFIED}$)(.+?) ?(?:\[(.*)\]|\((.*)\))"
    r"|(.+?)(?:, | / | in )(\S{1,12})|(.+?) ?((?<!\d)(?<!\d )%|[$€£])"
)
#: An entry of a vector or of an operating case, whose brackets hold neither a unit nor a weight. Only the
#: brackets that follow tell the second from mass[kg].
_ENTRY = re.compile(
    r"[\w.]+(?:\[[^\[\]]+\](?= ?[\[(]))?\[\d+\]|[\w.]+\[[^\[\]]+\](?= \[(?![\d.,]+ ?[%x×]?\]|[↑↓▲▼]))"
)
_NUMBER = r"\d*[.,]?\d+"
_WEIGHT = (
    rf"(?:(?P<word>w|wt\.?|weight(?:ing)?|[x×]) ?[=:]? ?)?(?P<weight>{_NUMBER} ?%?)(?P<late>[x×]| weight)?"
)
_DIRECTION = (
    r"(?P<direction>[↑↓▲▼]|m(?:in|ax)imi[sz]e|(?:low|high|small|larg|bigg)(?:er)? (?:is |= )?better"
    r"|(?:less|more) is better)"
)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_LONGEST = 200


def tidy(cell: object) -> str:
    """A cell as one line of text, without stray spaces or invisible marks."""
    text = str(int(cell)) if type(cell) is float and cell.is_integer() and abs(cell) < 1e15 else str(cell)
    return " ".join((text if text.isascii() else _INVISIBLE.sub("", text)).split())


def split_header(header: str) -> tuple[str, str]:
    """'mass [kg]', 'mass (kg)' or 'mass, kg' as ('mass', 'kg')."""
    if entry := _ENTRY.match(header):
        name, unit = split_header(f"-{header[entry.end() :]}")
        return entry[0] + name[1:], unit
    match = _HEADER.fullmatch(header) if len(header) < _LONGEST else None
    name, unit = (part.strip() for part in match.groups() if part is not None) if match else (header, "")
    return name, "" if unit == "-" else unit


def split_weight(header: str) -> tuple[str, str, bool]:
    """'mass (kg, 30%)' as ('mass (kg)', '30%', False). The last says whether it is called a weight."""
    rest, match = _without(header, _WEIGHT)
    return (rest, match["weight"], bool(match["word"] or match["late"])) if match else (header, "", False)


def split_direction(header: str) -> tuple[str, str]:
    """'mass ↓' as ('mass', '↓'). A bare (min) or (max) is not taken: it may be minutes, or a peak value."""
    if len(arrows := re.findall("[↑↓▲▼]", header)) == 1:
        header = tidy(re.sub(r"[(\[]?[↑↓▲▼][)\]]?", " ", header)) + f" {arrows[0]}"
    rest, match = _without(header, _DIRECTION)
    return (rest, match["direction"]) if match else (header, "")


def _without(header: str, tag: str) -> tuple[str, re.Match[str] | None]:
    """Take out a tag that has brackets to itself, shares them with a unit, or ends the header."""
    for pattern in (rf" ?[(\[]{tag}[)\]]", rf"(?:, |;) ?{tag}(?=[)\],;])", rf"(?: [-–]|[,:])? {tag}$"):
        match = re.search(pattern, header, re.IGNORECASE) if len(header) < _LONGEST else None
        if match and match.start() and not _ENTRY.fullmatch(header[: match.end()]):
            return (header[: match.start()] + header[match.end() :]).strip(), match
    return header, None


@lru_cache(maxsize=4096)
def spellings(header: str) -> tuple[str, ...]:
    """What a header may be called, from the whole of it down to its bare name."""
    header = unguarded(header)
    untagged = split_direction(header)[0]
    rest, weight, is_named = split_weight(untagged)
    # The 2 of 'stage 2' is part of the name.
    if is_named or weight.endswith("%") or untagged.endswith((")", "]")):
        untagged = rest
    return header, split_header(header)[0], untagged, split_header(untagged)[0]


def unit_of(header: str) -> str:
    """The unit, beside any direction or weight: g for 'mass [g] ↓'."""
    return split_header(spellings(header)[2])[1]


def keys_of(names: Iterable[str]) -> set[str]:
    """The names that a table is expected to hold, as its cells are compared with them."""
    return {name_key(split_header(tidy(name))[0]) for name in names}


def columns_called(typed: str, headers: Sequence[str]) -> list[int]:
    """The columns that a name fits best, with or without their units, in any letter case."""
    typed = tidy(typed)
    for spelt in (str, name_key):
        for options in zip(*map(spellings, headers), strict=True):
            if found := [index for index, option in enumerate(options) if spelt(option) == spelt(typed)]:
                return found
    return []


def find_column(typed: str, headers: Sequence[str], kind: str = "column") -> int:
    """The one column that a name means."""
    found = columns_called(typed, headers)
    if len(found) > 1:
        both = " and ".join(f"{index + 1} ('{headers[index]}')" for index in found[:3])
        raise InputError(f"'{tidy(typed)}' names the {kind}s {both}; give the whole header, or rename one")
    if not found:
        raise unknown(kind, tidy(typed), (spellings(header)[1] for header in headers if header))
    return found[0]
