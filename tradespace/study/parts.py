"""How a design is worked out: the study's models, what feeds each, and their order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tradespace.models.protocol import Model
from tradespace.units import convert

from .formulas.formula import Formula
from .inputs.conditions import Condition
from .settings import Evaluation


class Outlet(NamedTuple):
    """A column that an output goes to. Models that exclude each other may fill it from different units."""

    column: str
    source: str = ""
    unit: str = ""
    difference: bool = False

    def converted(self, values: Any) -> Any:
        return convert(values, self.source, self.unit, self.difference)


@dataclass(frozen=True, eq=False)
class Part:
    """One model of a study."""

    #: Empty for a study's lone `problem`, whose inputs and outputs are the study's columns as they stand.
    name: str
    model: Model
    #: For each input that the model gets, the column or the vector that holds it.
    arguments: Mapping[str, str]
    evaluation: Evaluation = field(default_factory=Evaluation)
    #: By the name that the model's answer has for the output.
    outlets: Mapping[str, tuple[Outlet, ...]] = field(default_factory=dict)
    when: Condition = ()
    #: Whether it is called for each operating case.
    by_case: bool = False
    #: Names that the study was linked without. Returning one of them would have changed the links.
    unforeseen: frozenset[str] = frozenset()

    def outlets_of(self, output: str) -> tuple[Outlet, ...]:
        return self.outlets.get(output) or (Outlet(f"{self.name}.{output}" if self.name else output),)

    def by_column(self, by_output: Mapping[str, str]) -> dict[str, str]:
        return {outlet.column: value for name, value in by_output.items() for outlet in self.outlets_of(name)}

    @property
    def reads(self) -> list[str]:
        return list(self.arguments.values())

    @property
    def gives(self) -> list[str]:
        return [outlet.column for outlets in self.outlets.values() for outlet in outlets]


@dataclass(frozen=True)
class Feedback:
    """An entry of `[loops]`, in its column's unit."""

    name: str
    #: Its column, and the one that holds it under its other name, if any does.
    columns: tuple[str, ...]
    #: A tuple for a vector.
    start: float | tuple[float, ...]
    unit: str
    #: An amount, and a share of the value. Both are zero where the study gives no tolerance.
    tolerance: float = 0.0
    share: float = 0.0
    #: It has a value where one of these holds.
    when: tuple[Condition, ...] = ((),)


@dataclass(frozen=True)
class Circuit:
    """Steps that feed each other, and so are gone through until the variables settle."""

    variables: tuple[Feedback, ...]
    steps: tuple[Part | Formula, ...]

    @property
    def couples_cases(self) -> bool:
        """Whether one operating case acts on another within it."""
        return any(isinstance(step, Formula) and step.syntax.spans_cases for step in self.steps)


Step = Part | Formula | Circuit
