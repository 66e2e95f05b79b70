"""A study after checking: every number in the problem's declared units."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.models.definition import Value
from tradespace.models.protocol import Model

from .formulas.formula import Formula
from .formulas.wiring import Columns, Wiring
from .goals.bounds import Bound as Bound
from .goals.judge import Judge
from .inputs.catalogue import Catalogue
from .inputs.conditions import Condition, holds
from .inputs.fitted import Uncertain
from .inputs.variables import Range, Variable
from .inputs.vectors import vector_name
from .operating_cases import OperatingCases
from .parts import Circuit, Part, Step
from .schema import Direction, FitTable, ScoreTable, SearchTable
from .settings import Evaluation
from .system.outline import Outline
from .units.columns import Column


def each_case(each: Mapping[str, Iterable[Value]]) -> list[dict[str, Value]]:
    """One entry for each combination of `each` values; a single empty one without `each`."""
    return [dict(zip(each, values, strict=True)) for values in product(*each.values())]


@dataclass(frozen=True)
class Statistic:
    """A column of a robust study: the mean of `of` over the uncertain inputs, or its percentile."""

    name: str
    of: str
    percentile: float | None = None


def share_column(constrained: str) -> str:
    return f"{constrained}_probability"


@dataclass(frozen=True)
class Chance:
    """A constraint that must hold with a given probability.

    It adds two columns: the share of samples within the bounds, and the distance to the nearer bound that
    the required share of samples keeps. The search is held to the second, which has a slope to follow.
    """

    of: str
    bounds: tuple[Bound, ...]
    probability: float

    @property
    def share_column(self) -> str:
        return share_column(self.of)

    @property
    def margin_column(self) -> str:
        return f"{self.of}_robust_margin"

    def describe(self, column: Column) -> str:
        sides = dict.fromkeys(bound.requirement(column) for bound in self.bounds)
        return f"{self.of} {' and '.join(sides)} in {100 * self.probability:g} % of scenarios"

    def margins(self, columns: Mapping[str, Any]) -> np.ndarray:
        """Each sample's distance to the nearer bound: negative only for a miss, and NaN without a result."""
        return np.min([bound.margin(columns) for bound in self.bounds], axis=0)


@dataclass(frozen=True)
class Study:
    name: str
    #: Its `problem`, or what its `[models]` declare between them.
    model: Model
    #: What is called: the one `problem`, or each of the `[models]`.
    parts: tuple[Part, ...]
    #: Every input column, in the table's order: vector entries, catalogue columns and tied inputs too.
    inputs: tuple[str, ...]
    #: Includes the nominal value of each uncertain input.
    fixed: dict[str, Value]
    searched: dict[str, Variable]
    each: dict[str, tuple[Value, ...]]
    uncertain: Uncertain
    wiring: Wiring
    objectives: dict[str, Direction]
    bounds: tuple[Bound, ...]
    statistics: tuple[Statistic, ...]
    chances: tuple[Chance, ...]
    columns: dict[str, Column]
    search: SearchTable
    evaluation: Evaluation
    score: ScoreTable
    #: The study as a file would hold it, with defaults filled in and `problem` left out.
    resolved: dict[str, Any]
    #: The study as it was written.
    document: Mapping[str, Any] = field(default_factory=dict)
    #: What the study's relative paths start from.
    folder: Path = Path()
    #: Earlier runs and tables of results, as absolute paths.
    start_from: tuple[Path, ...] = ()
    #: In seconds.
    time_limit: float | None = None
    #: To show before a run: what the model gets for each value that was converted.
    readings: tuple[str, ...] = ()
    #: To show before a run: what is doubtful, with the remedy.
    warnings: tuple[str, ...] = ()
    #: For each label, a value for every searched input.
    baselines: dict[str, dict[str, Value]] = field(default_factory=dict)
    #: Each output that is a curve, with the one that it runs along.
    series: dict[str, str] = field(default_factory=dict)
    #: Whether evaluations keep those curves. A search has no use for them, and a plot does.
    keeps_series: bool = False
    #: The numeric columns for which nobody has given a unit, as against those known to be plain numbers.
    unitless: frozenset[str] = frozenset()
    #: The columns that a formula compares with a label. Of the needed outputs, only these may be text.
    labelled: frozenset[str] = frozenset()
    #: With `[models]`: the models, formulas and loops in their order, and what feeds what.
    steps: tuple[Step, ...] = ()
    outline: Outline | None = None
    #: With `[search.refine]`, the study as it is without that table. This one has the fine values.
    coarse: "Study | None" = None
    #: The bounds of the inputs that are fitted, by column, and the `[fit]` table until they have been.
    unknowns: dict[str, Range] = field(default_factory=dict)
    fit: FitTable | None = None
    #: For the study that a fit's tests go through: the results that they measured.
    measured: tuple[str, ...] = ()

    @property
    def models(self) -> dict[str, Model]:
        return {part.name: part.model for part in self.parts}

    @property
    def operating(self) -> OperatingCases:
        return self.wiring.operating

    @property
    def is_linked(self) -> bool:
        """Whether a model's calls differ from the study's designs: it is one of several, or serves cases."""
        return bool(self.steps or self.operating)

    def by_case(self, name: str) -> tuple[str, ...]:
        """The column of each operating case, or just the name if it is the same in all."""
        return self.operating.entries(name) if name in self.wiring.differing else (name,)

    def advice(self, reason: str) -> str:
        """What to try when everything has failed for this reason, if a model knows."""
        return next(filter(None, (part.model.advice(reason) for part in self.parts)), "")

    def absent(self, name: str, columns: Mapping[str, Any]) -> Any:
        """The designs for which no active model gives this output."""
        conditions = [part.when for part in self.parts if name in part.gives] or [()]
        return ~np.any(np.broadcast_arrays(*(holds(each, columns) for each in conditions)), axis=0)

    @cached_property
    def cases(self) -> list[dict[str, Value]]:
        return each_case(self.each)

    @property
    def robust(self) -> bool:
        return bool(self.statistics or self.chances)

    @property
    def chance_bounds(self) -> tuple[Bound, ...]:
        """Those that hold with a probability. `bounds` has only the robust margins that stand for them."""
        return tuple(bound for chance in self.chances for bound in chance.bounds)

    @property
    def plain_objectives(self) -> dict[str, str]:
        """The output or input behind each objective: `mass` for a robust study's `mass_p95`."""
        made_from = {statistic.name: statistic.of for statistic in self.statistics}
        return {name: made_from.get(name, name) for name in self.objectives}

    @property
    def evaluations_per_design(self) -> int:
        return (self.search.samples + 1 if self.robust else 1) * self.evaluation.repeats

    @property
    def derived(self) -> dict[str, Formula]:
        return {formula.name: formula for formula in self.wiring.derived}

    @property
    def conditions(self) -> dict[str, Condition]:
        """By column."""
        return self.wiring.conditions

    @property
    def catalogues(self) -> dict[str, Catalogue]:
        return self.wiring.catalogues

    def complete(self, constants: Mapping[str, Value], varying: Mapping[str, Any], count: int) -> Columns:
        """`varying` with the tied inputs and catalogue columns. An inactive cell gets what the model gets."""
        return self.wiring.complete(constants, varying, count)

    def inactive(self, columns: Mapping[str, Any], count: int) -> dict[str, np.ndarray]:
        """For each conditional column, the rows in which it is empty."""
        return self.wiring.inactive(columns, count)

    def derive(self, columns: Mapping[str, Any], count: int) -> Columns:
        """The `[derived]` columns, less those that read something which `columns` does not have."""
        return self.wiring.derive(columns, count)

    @cached_property
    def breakable_bounds(self) -> tuple[Bound, ...]:
        """The bounds less those on inputs that no design of this study can break."""
        reach = {name: (value,) for name, value in self.fixed.items()} | self.each
        reach |= {name: variable.extremes for name, variable in self.searched.items()}

        def can_break(bound: Bound) -> bool:
            values = [value for entry in bound.columns(reach) for value in reach[entry]]
            return bool(bound.other or bound.equality or not values or max(map(bound.shortfall, values)) > 0)

        return tuple(filter(can_break, self.bounds))

    @cached_property
    def input_bounds(self) -> tuple[Bound, ...]:
        """What is checked without the model: constraints on inputs, and that each tied input is finite."""
        margins = {chance.margin_column for chance in self.chances}
        written = (
            bound
            for bound in self.breakable_bounds
            if bound.kind == "constraint" and bound.name not in margins and not self.outputs_for(bound.names)
        )
        return (*written, *self.wiring.finite_ties())

    @cached_property
    def input_judge(self) -> Judge:
        return Judge({}, self.input_bounds)

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.objectives, self.breakable_bounds)

    @cached_property
    def model_columns(self) -> tuple[str, ...]:
        """The input columns that decide what the models get."""
        names = [name for part in self.parts for name in (*part.reads, *dict(part.when))]
        inputs = dict.fromkeys(self.inputs)
        names = self.lineage(names) if self.steps else names
        return tuple(column for name in names for column in self.operating.columns_of(name, inputs))

    @property
    def robust_columns(self) -> list[str]:
        """The figures over scenarios that designs are judged by."""
        return [*(each.name for each in self.statistics), *(each.margin_column for each in self.chances)]

    @cached_property
    def needed_outputs(self) -> tuple[str, ...]:
        """The outputs that the model must return. A vector goes by its own name."""
        bounded = (name for bound in self.bounds for name in bound.names)
        fed = (name for part in self.parts for name in part.reads)
        looped = (x.name for step in self.steps if isinstance(step, Circuit) for x in step.variables)
        curves = (*self.series, *self.series.values()) * self.keeps_series
        return self.outputs_for(
            [*self.objectives, *bounded, *self.derived, *fed, *looped, *curves, *self.measured]
        )

    def needed_from(self, part: Part) -> tuple[str, ...]:
        """The same, by the names that one model has for them."""
        if not part.name:
            return self.needed_outputs
        needed = set(self.needed_outputs)
        return tuple(
            name for name, outlets in part.outlets.items() if any(x.column in needed for x in outlets)
        )

    def used_results(self, columns: Container[str]) -> list[str]:
        """Those of the columns that decide anything. Another output may well be a run time or a file name."""
        names = (*self.needed_outputs, *self.robust_columns)
        return [entry for name in names for entry in self.operating.columns_of(name, columns)]

    def outputs_for(self, names: Iterable[str]) -> tuple[str, ...]:
        """The model's outputs that these columns are, or are made from."""
        return tuple(name for name in self.sources(names) if name not in self.input_names)

    def sources(self, names: Iterable[str]) -> list[str]:
        """The inputs and outputs that these columns are, or are made from by formulas and statistics."""
        return [name for name in self.lineage(names) if name not in self._made_from]

    def lineage(self, names: Iterable[str]) -> list[str]:
        """These columns, and every one that goes into them. A vector goes by its own name."""
        found: dict[str, None] = {}
        pending = list(names)[::-1]
        while pending:
            name = pending.pop()
            name = base if (base := self.operating.base(name)) in self.columns else name
            if name not in found:
                found[name] = None
                pending += self._made_from.get(name, ())[::-1]
        return list(found)

    @cached_property
    def _made_from(self) -> dict[str, tuple[str, ...]]:
        made = {name: formula.reads for name, formula in self.wiring.formulas.items()}
        made |= {statistic.name: (statistic.of,) for statistic in self.statistics}
        return made | {c.margin_column: tuple(n for b in c.bounds for n in b.names) for c in self.chances}

    @cached_property
    def vector_outputs(self) -> tuple[str, ...]:
        """The outputs that the study takes by their entries, so that a list of one is still a vector."""
        named = (*self.objectives, *(name for x in (*self.bounds, *self.chance_bounds) for name in x.names))
        picked = (vector_name(name) for name in (*named, *self.measured) if vector_name(name) != name)
        read = (name for formula in self.wiring.derived for name in formula.syntax.vectors)
        return self.outputs_for([*picked, *read, *self.series, *self.series.values()])

    @cached_property
    def input_names(self) -> set[str]:
        """The input columns, and the plain name of each input that has several."""
        return {*self.inputs, *map(self.operating.base, self.inputs)}
