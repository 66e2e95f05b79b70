"""A column of a run's table: its unit, and how people see it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from tradespace.study.inputs.vectors import vector_name
from tradespace.units import format_number, pretty, to_number

#: A statistic sums up a robust study's scenarios, and a standard error tells how well repeats agree.
Role = Literal["input", "output", "derived", "statistic", "standard error"]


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
    def has_true_zero(self) -> bool:
        """A share of a temperature in °C or °F, or of a level in decibels, means nothing."""
        return not (self.offset or re.fullmatch(r"(deg|°|º) ?[CF]|celsius|fahrenheit|dB.*", self.display))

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
        number = value * self.scale if difference else self.shown(value)
        return f"{format_number(number)} {pretty(self.display)}".strip()


def rough_percent(share: float) -> str:
    """To two figures."""
    return f"{float(f'{100 * share:.2g}'):g} %"


def column_of(columns: Mapping[str, Column], name: str) -> Column:
    """An entry has its vector's column, and an output that nobody declared has no unit."""
    return columns.get(name) or columns.get(vector_name(name)) or Column(name)
