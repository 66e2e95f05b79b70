"""Part numbers and other codes, which may read as numbers and are none."""

import re

from tradespace.names import name_key
from tradespace.units import is_unit

from .capitals import readings
from .numerals import read_cell

_THING = "part|item|article|art|order|stock|model|catalog(ue)?|cat|drawing|serial|product|lot|batch|mfr"
_HEADER = re.compile(rf"(.* )?(({_THING})\.? ?(#|no|nr|num|number|id)|part|p/?n|mpn|sku|ean|upc|code)\.?")
#: 007, 1E5, 6204-2, and more digits than a number keeps.
_DIGITS = re.compile(r"0\d+|\d+[ED]\d+|\d+(-\d+)+|\d{16,}")
_MIXED = re.compile(r"(?=.*\d)(?=.*[^\W\d_])\S+")


def is_called_code(header: str) -> bool:
    return bool(_HEADER.fullmatch(name_key(header)))


def may_be_code(text: str) -> bool:
    """007, 1E5, 10K, 71234B210 and 6204-2RS may be. 12V, 180g and 1.5e3 are quantities."""
    if _DIGITS.fullmatch(text):
        return True
    if not _MIXED.fullmatch(text):
        return False
    if (reading := read_cell(text)) is None:
        return True
    unit = reading.unit
    return bool(unit) and (bool(re.fullmatch("[B-MO-UX-Z]", unit)) or not any(map(is_unit, readings(unit))))


def first_code(header: str, texts: list[str]) -> str:
    """The first cell that may be a code, or else empty. Under Part no., 100A is one too."""
    is_called_so = is_called_code(header)
    return next(
        (text for text in texts if may_be_code(text) or (is_called_so and _MIXED.fullmatch(text))), ""
    )
