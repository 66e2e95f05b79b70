"""Resolving the keys of `[search]` that depend on the study's goals and inputs."""

from collections.abc import Mapping, Sequence
from typing import Any

from tradespace.errors import InputError, located, unknown
from tradespace.names import joined

from .definition import Statistic
from .inputs.variables import Variable
from .schema import Direction
from .units.columns import Column


def read_target(
    target: Mapping[str, Any],
    objectives: Mapping[str, Direction],
    statistics: Sequence[Statistic],
    columns: Mapping[str, Column],
) -> dict[str, float]:
    """By objective, in declared units. A robust objective also goes by the name of its output."""
    aliases, values = {statistic.of: statistic.name for statistic in statistics}, {}
    for given, value in target.items():
        with located(f"search.target.{given}"):
            name = given if given in objectives else aliases.get(given, given)
            if name not in columns and name not in objectives:
                raise unknown("objective", given, objectives)
            if name not in objectives:
                raise InputError(
                    f"'{given}' is not an objective, so the value could be a most or a least; put that limit "
                    f"under [constraints], and give a target for {joined(list(objectives), 4)}"
                )
            if isinstance(value, Mapping | list):
                raise InputError(f'give the value that is good enough, as in target = {{ {given} = "5 kg" }}')
            values[name] = columns[name].read(value)
    return values


def check_method(method: str, searched: Mapping[str, Variable]) -> None:
    if method == "gradient" and all(variable.levels for variable in searched.values()):
        raise InputError(
            "search.method: gradient needs a continuous input, and this study has none; give one a range "
            'with no step, or use method = "auto"'
        )
