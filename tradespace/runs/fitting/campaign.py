"""A sheet of tests as a fit needs it: the designs that were tested, and what was measured on them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.evaluation.pipeline import with_inputs
from tradespace.evaluation.rows import Columns, Rows, take
from tradespace.runs.sources.remarks import Remarks
from tradespace.study.definition import Study

from .measurements import Measured
from .rig import Graph


@dataclass(frozen=True, eq=False)
class Campaign:
    #: What the tests go through.
    rig: Study
    #: The sheet, as messages name it, and as reports do.
    source: str
    origin: str
    #: For each row that has a measurement: where it stands, its inputs, and the first row with the same.
    places: list[str]
    conditions: Columns
    first_alike: NDArray[np.int64]
    measured: list[Measured]
    #: For a model's input that the tests set, the column that feeds it in the study.
    fed_by: dict[str, str]
    remarks: Remarks

    @cached_property
    def designs(self) -> Rows:
        """Replicates, and the points of one curve, share theirs."""
        firsts = np.unique(self.first_alike)
        return Rows.of(self.rig.fixed, take(self.conditions, firsts), len(firsts))

    @cached_property
    def design_of_row(self) -> NDArray[np.int64]:
        return np.unique(self.first_alike, return_inverse=True)[1]

    @cached_property
    def design_of_measurement(self) -> NDArray[np.int64]:
        return self.design_of_row[self.joined("rows")]

    @cached_property
    def spans(self) -> list[slice]:
        """Where each output's measurements stand among them all."""
        ends = np.cumsum([0, *(len(each.rows) for each in self.measured)]).tolist()
        return list(map(slice, ends, ends[1:]))

    def joined(self, field: str) -> np.ndarray:
        """The `rows`, `values` or `errors` of all measurements."""
        return np.concatenate([getattr(each, field) for each in self.measured])

    @cached_property
    def tested(self) -> dict[str, list[Any]]:
        """For each input that bears on what was measured, by the study's name: its ends, or its labels."""
        rig, designs = self.rig, with_inputs(self.rig, self.designs)
        inactive, inputs = rig.inactive(designs.values, len(designs)), dict.fromkeys(rig.inputs)
        follow = {*rig.wiring.formulas, *(name for each in rig.catalogues.values() for name in each.columns)}
        behind = set(Graph(rig, self.conditions).behind(rig.measured)) - follow

        def span(column: str) -> list[Any]:
            values = np.unique(designs.column(column)[~inactive.get(column, np.zeros(len(designs), bool))])
            is_number = len(values) and values.dtype.kind in "iuf"
            return (values[[0, -1]].astype(float) if is_number else values).tolist()

        found: dict[str, list[Any]] = {}
        for name in (name for name in dict.fromkeys(map(rig.operating.base, inputs)) if name in behind):
            own = {x: span(x) for x in rig.operating.columns_of(name, inputs) if x not in rig.unknowns}
            # Entries and operating cases that were all alike go by their plain name.
            is_alike = len({tuple(each) for each in own.values()}) == 1
            found |= {self.fed_by.get(name, name): next(iter(own.values()))} if is_alike else own
        return {name: own for name, own in found.items() if own}

    @property
    def title(self) -> str:
        count, is_curve = len(self.places), any(each.along for each in self.measured)
        return f"{count:,} {'point' if is_curve else 'test'}{'s' * (count != 1)} in {self.origin}"
