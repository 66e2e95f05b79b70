"""The study that tests go through: only what lies between their conditions and their measurements."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tradespace.errors import InputError
from tradespace.evaluation.rows import Columns
from tradespace.study.definition import Study
from tradespace.study.inputs.conditions import may_hold
from tradespace.study.inputs.variables import Options
from tradespace.study.parts import Circuit, Part
from tradespace.study.system.order import ordered_steps


def with_own_columns(study: Study, sockets: Mapping[str, tuple[Part, str]]) -> Study:
    """Each of these models' inputs reads a column of its own, in place of another model's or the study's."""
    columns, unitless, parts = dict(study.columns), set(study.unitless), {x.name: x for x in study.parts}
    for name, (part, argument) in sockets.items():
        source, part = part.arguments[argument], parts[part.name]
        columns[name] = replace(columns[source], name=name, role="input")
        unitless |= {name} if source in unitless else set()
        parts[part.name] = replace(part, arguments={**part.arguments, argument: name})
    return replace(study, columns=columns, unitless=frozenset(unitless), parts=tuple(parts.values()))


class Graph:
    """What each name is made from, in tests with these `conditions`, which are by column."""

    def __init__(self, study: Study, conditions: Columns) -> None:
        self._study, base = study, study.operating.base
        self._given = {base(name) for name in conditions}
        known: dict[str, Any] = study.fixed | conditions
        #: Less those that no test switches on.
        self.parts = [part for part in study.parts if may_hold(part.when, known)]

    def _made_from(self, name: str) -> list[str]:
        study = self._study
        first = next(iter(study.operating.columns_of(name, study.conditions)), "")
        deciders = [decider for decider, _ in study.conditions.get(first, ())]
        if name in study.wiring.formulas and name not in self._given:
            return [*study.wiring.formulas[name].reads, *deciders]
        if name in self._given or name in study.input_names:
            return [*(owner for owner, x in study.catalogues.items() if name in x.columns), *deciders]
        return [read for part in self._givers(name) for read in (*part.reads, *dict(part.when))]

    def _givers(self, name: str) -> list[Part]:
        return [part for part in self.parts if not part.name or name in part.gives]

    def behind(self, names: Iterable[str]) -> list[str]:
        """These names, and all that goes into them. A vector or an input of the cases has its plain name."""
        found, pending = dict[str, None](), list(names)
        for name in pending:
            if (name := self._study.operating.base(name)) not in found:
                found[name] = None
                pending += self._made_from(name)
        return list(found)


def rig_of(study: Study, conditions: Columns, measured: Collection[str], graph: Graph) -> Study:
    """`measured` includes what its series run along. The conditions are the rig's searched inputs."""
    wiring, base, behind = study.wiring, study.operating.base, set(graph.behind(measured))
    worked_out = behind - {base(name) for name in conditions}
    ties, derived = (tuple(x for x in own if x.name in worked_out) for own in (wiring.ties, wiring.derived))
    parts = [part for part in graph.parts if not part.name or worked_out.intersection(part.gives)]
    if not parts:
        raise InputError(f"no model gives {min(measured)} in any of the tests")
    loops = [x for step in study.steps if isinstance(step, Circuit) for x in step.variables]
    available = {*behind, *(name for part in parts for name in part.gives)}
    limits = [
        bound
        for bound in study.bounds
        if bound.kind == "limit" and (not study.outline or available.issuperset(bound.names))
    ]
    # What no test sets plays no part, but every column needs a value.
    spare = {name: x.extremes[0] for name, x in study.searched.items()} | study.cases[0]
    kept = {
        *behind,
        *(name for bound in limits for name in bound.names),
        *study.fixed,
        *spare,
        *study.catalogues,
    }
    return replace(
        study,
        parts=tuple(parts),
        steps=ordered_steps([*parts, *derived], loops, {}) if study.steps else (),
        wiring=replace(wiring, ties=ties, derived=derived, worst={}),
        inputs=tuple(dict.fromkeys([*(x for x in study.inputs if {x, base(x)} & kept), *conditions])),
        fixed={name: x for name, x in (spare | study.fixed).items() if name not in conditions},
        searched={name: Options(tuple(np.unique(values).tolist())) for name, values in conditions.items()},
        each={},
        uncertain={name: study.uncertain[name] for name in study.unknowns},
        series={name: along for name, along in study.series.items() if name in map(base, measured)},
        objectives={},
        bounds=tuple(limits),
        statistics=(),
        chances=(),
        baselines={},
        start_from=(),
        coarse=None,
        measured=tuple(measured),
    )
