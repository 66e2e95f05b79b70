"""What a workbook's cell means beyond its number: the unit in its format, and what its formula refers to."""

import re
from functools import lru_cache

from tradespace.tables.records.numerals import Formatted

from .grid import Block, CellFormula, column_number

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥₹])|\[[^\]]*\]|[_*].')
_CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥₹]|USD|EUR|GBP|CHF")
_CELL = r"(\$?)([A-Z]{1,3})(\$?)(\d{1,7})"
_REFERENCE = re.compile(rf"(?<![\w!$.:]){_CELL}(?::{_CELL})?(?![\w(!])")


def as_shown(value: float, number_format: str) -> float:
    """The number with the unit that its format shows: 950 under `0" g"` is 950 g."""
    unit, factor = _shown_unit(number_format)
    return Formatted(value * factor, unit) if unit else value


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> tuple[str, int]:
    codes = _LITERAL.sub("", number_format)
    # A % in quotes or after a backslash is a caption, and does not multiply by 100.
    if "%" in codes:
        return "%", 100
    # A format that shows thousands, or picks its caption by the value, does not name the stored unit.
    if re.search(r"[0#],+(?![0#,])", codes) or re.search(r"\[[<>=]", number_format):
        return "", 1
    marked = _LITERAL.sub(lambda match: _literal(match).replace("0", ""), number_format.split(";")[0])
    before, *rest = re.split(r"General|[0#?][0#?.,]*(?:E[-+]0+)?", marked)
    after = rest[-1].strip(" )") if rest else ""
    if _CURRENCY.fullmatch(before := before.strip(" (")):
        return before + (after if after.startswith("/") else ""), 1
    return (after if re.match(r"[^\W\d]|[°%$€£¥₹]", after) else ""), 1


def _literal(match: re.Match[str]) -> str:
    return next((text for text in match.groups() if text), "")


def formula_of(text: str, down: int = 0, across: int = 0) -> CellFormula:
    """`down` and `across` move the references that have no $, as copying the formula does."""

    def corner(fixed_column: str, letters: str, fixed_row: str, digits: str) -> tuple[int, int]:
        column = column_number(letters) - 1
        return int(digits) + (0 if fixed_row else down), column + (0 if fixed_column else across)

    blocks = []
    for parts in _REFERENCE.findall(re.sub(r'"[^"]*"', "", text)):
        corners = corner(*parts[:4]), corner(*(parts[4:] if parts[5] else parts[:4]))
        blocks.append(Block(*(range(min(ends), max(ends) + 1) for ends in zip(*corners, strict=True))))
    return CellFormula(tuple(blocks), "*" in text or "PRODUCT" in text.upper())
