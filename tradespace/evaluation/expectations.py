"""What a study asks of a model, and the checks that have to wait until the model has answered."""

from collections.abc import Mapping
from dataclasses import replace

from tradespace.errors import InputError, suggestion
from tradespace.study.definition import Study
from tradespace.study.inputs.vectors import entry_names, vector_name
from tradespace.study.parts import Part
from tradespace.study.units.returned import check_returned_units
from tradespace.units import same_kind

from .backends.jobs import Answer, Needs
from .rows import Columns


def needs_of(study: Study, part: Part) -> Needs:
    """By the names that the model has for things."""
    base, needed = study.operating.base, study.needed_from(part)
    scalars = {*map(base, study.objectives), *(base(statistic.of) for statistic in study.statistics)}
    units = {name: column.unit for name, column in study.columns.items() if name not in study.unitless}
    own = {name: part.outlets_of(name) for name in (part.outlets or needed)}
    needs = Needs(
        model=part.name,
        arguments=tuple(part.arguments),
        outputs=needed,
        scalars=tuple(name for name in own if any(x.column in scalars for x in own[name])),
        vectors=tuple(name for name in own if any(base(x.column) in study.vector_outputs for x in own[name])),
        labelled=[name for name in own if any(x.column in study.labelled for x in own[name])],
        units={name: x.source or units[x.column] for name in own if (x := own[name][-1]).column in units},
        timeout=part.evaluation.timeout,
    )
    if part.name:
        return needs
    judged = [*study.objectives, *(bound.name for bound in study.bounds if bound.kind == "constraint")]
    inputs = {*study.inputs, *map(base, study.wiring.case_inputs)}
    judged_inputs = tuple(name for name in judged if name in inputs)
    return replace(needs, units=units, judged_inputs=judged_inputs, derived=tuple(study.derived))


class Expectations:
    def __init__(self, study: Study, part: Part) -> None:
        self._study, self._part = study, part
        needed = study.needed_from(part)
        self._known = {*map(study.operating.base, study.inputs), *part.model.optional, *needed}
        # Those of linked models were checked when they were linked.
        stated = {name: f"model_units.{name}" for name in study.resolved.get("model_units", ())}
        for key, along in study.series.items():
            stated |= {
                x: f"series.{key}" + ".along" * (x == along) for x in (key, along) if x not in study.derived
            }
        self._unmatched = {
            name: place
            for name, place in stated.items()
            if not (part.name or vector_name(name) in self._known)
        }
        self._units: dict[str, str] = {}
        # In a table, an entry that a shorter vector lacks looks like a NaN that the model returned.
        self._fixed_length = set() if part.name else {name for bound in study.bounds for name in bound.names}
        if study.evaluations_per_design > 1 or study.is_linked:
            self._fixed_length.update(needed)
        self._lengths: dict[str, int] = {}

    def check_answer(self, answer: Answer, earlier_units: Mapping[str, str]) -> None:
        """`earlier_units` are those returned so far, in stored runs too."""
        part = self._part
        if self._unmatched and not answer.reason and not part.model.outputs:
            self._check_names({*map(vector_name, answer.outputs), *answer.left_out})
        if part.unforeseen and not part.unforeseen.isdisjoint(
            returned := [*answer.outputs, *answer.left_out]
        ):
            name = min(part.unforeseen.intersection(returned))
            raise InputError(
                f"models.{part.name}: it returns '{name}', which the study was linked without; add it to "
                f"outputs = [...] under [models.{part.name}]"
            )
        if not answer.units.items() <= self._units.items():
            before = {**earlier_units, **self._units}
            for name, unit in answer.units.items():
                if not same_kind(unit, first := before.get(name, unit)):
                    raise InputError(
                        f"the model returns {name} in {first or 'plain numbers'} for one design and in "
                        f"{unit or 'plain numbers'} for another; make it the same kind of quantity for all"
                    )
            check_returned_units(self._study, part.by_column(before | answer.units))
            self._units |= answer.units

    def _check_names(self, returned: set[str]) -> None:
        for name, place in self._unmatched.items():
            if name not in returned:
                raise InputError(
                    f"{place}: it is not an input, and the model did not return it; "
                    f"{suggestion(name, sorted(self._known | returned))}"
                )
        self._unmatched = {}

    def check_lengths(self, columns: Columns) -> None:
        """`columns` come from one call."""
        for name in self._fixed_length:
            length = len(entry_names(name, columns))
            if length and length != (first := self._lengths.setdefault(name, length)):
                remedy = "have the model return the figure that matters"
                if self._study.evaluations_per_design > 1:
                    why = "repeats and samples need"
                elif self._study.is_linked:
                    why = "links and operating cases need"
                else:
                    why = "a constraint needs"
                    remedy = f'constrain its worst entry, as in [derived] largest = "max({name})"'
                raise InputError(
                    f"the length of {name} is {first} in one evaluation and {length} in another, but {why} "
                    f"one length; {remedy}"
                )
