"""Names, shares and lists as people read them, alike in every view."""

import math
import re
from functools import lru_cache

from tradespace.study.units.columns import Column
from tradespace.units import format_number, pretty

_MOST_DIGITS = 9


@lru_cache(maxsize=1024)
def title(name: str) -> str:
    """A column's name for a heading or a sentence: 'loss fraction' for `loss_fraction`."""
    return re.sub(r"(?<=[^\W_])_(?=[^\W_])", " ", name)


def amount_text(column: Column, amount: float) -> str:
    """A difference with its unit, to the three figures that a preference can bear."""
    return f"{format_number(amount * abs(column.scale), 3)} {column.amount_unit}".strip()


def to_its_error(column: Column, value: float, error: float) -> str:
    """A number in display units, down to the second figure of its error."""
    number, size = column.shown(value), error * abs(column.scale)
    if not (number and 0 < size < math.inf):
        return format_number(number)
    last = math.floor(math.log10(float(f"{size:.2g}"))) - 1
    digits = min(max(math.floor(math.log10(abs(number))) - last + 1, 2), _MOST_DIGITS)
    places = digits - 1 - math.floor(math.log10(abs(number)))
    return (
        f"{round(number, places):.{max(places, 0)}f}"
        if 1e-4 <= abs(number) < 1e7
        else f"{number:.{digits - 1}e}"
    )


def with_error(column: Column, value: float, error: float) -> str:
    """Such as '0.1205 ± 0.0026 K/W'."""
    if not math.isfinite(error):
        return f"{column.format(value)} ± unknown"
    size = to_its_error(Column(""), *[error * abs(column.scale)] * 2)
    return f"{to_its_error(column, value, error)} ± {size} {pretty(column.display)}".strip()


def percent(share: float) -> str:
    """A sampled share. One that no sample found may still be above zero."""
    if share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 else f"{share:.1%}".replace(".0%", "%")


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Both numbers, with as many digits as it takes to see that they differ."""
    digits = next((digits for digits in range(4, 9) if f"{first:.{digits}g}" != f"{second:.{digits}g}"), 4)
    return f"{first:.{digits}g}", f"{second:.{digits}g}"
