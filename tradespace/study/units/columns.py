"""A column of a run's table: its unit, and how people see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isclose
from typing import Any, Literal

from tradespace.study.inputs.vectors import vector_name
from tradespace.units import format_number, pretty, to_number

from .kinds import PERCENT, Kind, kind_of

#: A statistic sums up a robust study's scenarios, and a standard error tells how well repeats agree.
Role = Literal["input", "output", "derived", "statistic", "standard error"]
#: A change of unit keeps 14 digits.
_SAME = 5e-14
_ROUND_DIGITS = 8


@dataclass(frozen=True)
class Column:
    """Values are stored in `unit` and shown in `display`, as value × scale + offset."""

    name: str
    unit: str = ""
    display: str = ""
    scale: float = 1.0
    offset: float = 0.0
    description: str = ""
    #: A temperature difference, for which 5 degC is 5 K.
    difference: bool = False
    role: Role = "output"
    #: The column that a statistic or a standard error is of, or that this is one operating case of.
    of: str = ""
    case: str = ""

    @property
    def header(self) -> str:
        """For files: `mass [kg]`, with the unit as a study would spell it."""
        # Without a second pair of brackets, a case's name would be read as the unit.
        return f"{self.name} [{self.display or '-'}]" if self.display or self.case else self.name

    @property
    def kind(self) -> Kind:
        """Of the quantity as people see it."""
        return kind_of(self.display, self.difference)

    @property
    def has_true_zero(self) -> bool:
        """A share of a temperature in °C or °F, or of a level in decibels, means nothing."""
        return self.kind.has_true_zero

    @property
    def is_percentage(self) -> bool:
        return self.display in PERCENT

    @property
    def amount_unit(self) -> str:
        """As people see a difference: that of two levels in dBm is in dB."""
        return "dB" if self.kind is Kind.LEVEL else pretty(self.display)

    def shown(self, values: Any) -> Any:
        """A value, array or Series in display units. Labels pass through."""
        return values if (self.scale, self.offset) == (1, 0) else values * self.scale + self.offset

    def read(self, value: Any, difference: bool = False) -> float:
        """A number in `unit`, or text such as '20 kg', as a number in `unit`."""
        return to_number(value, self.unit, difference or self.difference)

    def format(self, value: Any, difference: bool = False) -> str:
        """One value as text with its unit: '12.5 mm'."""
        if isinstance(value, str | bool):
            return str(value)
        number = format_number(value * self.scale) if difference else self.figure(value)
        return f"{number} {pretty(self.display)}".strip()

    def apart(self, value: float, other: float) -> str:
        """As `format`, with the digits that it takes to see that it is not `other`."""
        own, theirs = self.shown(value), self.shown(other)
        digits = next((n for n in range(4, 10) if format_number(own, n) != format_number(theirs, n)), 4)
        return f"{format_number(own, digits)} {pretty(self.display)}".strip()

    def amount(self, difference: float, digits: int = 4) -> str:
        """A difference that cannot be taken for a share: '2 kg', or '0.5 percentage points'."""
        size = difference * abs(self.scale)
        # A difference just under 1 is no reliability, whose nines would count.
        number = format_number(size if abs(size) >= 1 else float(f"{size:.{digits}g}"), digits)
        unit = f"percentage point{'s' * (number != '1')}" if self.is_percentage else self.amount_unit
        return f"{number} {unit}".strip()

    def stored(self, shown: Any) -> Any:
        """The value that a number in display units is read as."""
        if (self.scale, self.offset) == (1, 0):
            return shown
        return float(f"{(shown - self.offset) / self.scale:.14g}")

    def exact(self, value: Any) -> str:
        """As `format`, with all the digits that it takes to read the same value back."""
        if isinstance(value, str | bool):
            return str(value)
        wholes = (self._whole(value, digits) for digits in range(1, 15))
        return f"{next(filter(None, wholes), float(self.shown(value)))} {pretty(self.display)}".strip()

    def figure(self, value: float) -> str:
        """A number in display units. A round input is shown whole, since it is there to be built."""
        is_set = self.role == "input" and self._whole(value, _ROUND_DIGITS)
        return is_set or format_number(self.shown(value))

    def _whole(self, value: float, most_digits: int) -> str:
        """Empty where it has more digits."""
        number = float(f"{self.shown(value):.{most_digits}g}")
        return f"{number + 0.0:.15g}" if isclose(self.stored(number), value, rel_tol=_SAME) else ""


def rough_percent(share: float) -> str:
    """To two figures."""
    return f"{float(f'{100 * share:.2g}'):g} %"


def column_of(columns: Mapping[str, Column], name: str) -> Column:
    """An entry has its vector's column, and an output that nobody declared has no unit."""
    return columns.get(name) or columns.get(vector_name(name)) or Column(name)
