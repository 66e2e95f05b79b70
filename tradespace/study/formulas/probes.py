"""Trying a study's formulas at random designs, to learn how they behave before any model is called."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tradespace.models.definition import Value
from tradespace.study.inputs.variables import Floats, Options, Variable

from .wiring import Wiring

COUNT = 256


def _draws(name: str) -> Floats:
    """Seeded by the name, so that the order of a study's lines changes nothing."""
    return np.random.default_rng(zlib.crc32(name.encode())).random(COUNT)


@dataclass(frozen=True)
class Probes:
    fixed: Mapping[str, Value]
    searched: Mapping[str, Variable]
    each: Mapping[str, Sequence[Value]]

    def columns(self, wiring: Wiring, outputs: float = 1.0) -> dict[str, Any]:
        """Every input and formula. A model's outputs are made up, and are about the size of `outputs`."""
        variables = {name: Options(tuple(values)) for name, values in self.each.items()} | dict(self.searched)
        designs = {name: variable.decode(_draws(name)) for name, variable in variables.items()}
        columns: dict[str, Any] = {**self.fixed, **wiring.complete(self.fixed, designs, COUNT)}
        derived = {formula.name for formula in wiring.derived}
        for name in {name for formula in wiring.derived for name in formula.reads} - derived:
            if not wiring.operating.columns_of(name, columns):
                columns[name] = outputs * (0.5 + _draws(name))
        return columns | wiring.derive(columns, COUNT)
