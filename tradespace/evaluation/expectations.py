"""What a study asks of its model, and the checks that have to wait until the model has answered."""

from collections.abc import Mapping

from tradespace.errors import InputError, suggestion
from tradespace.study.definition import Study
from tradespace.study.inputs.vectors import entry_names, vector_name
from tradespace.study.units.returned import check_returned_units
from tradespace.units import same_kind

from .backends.jobs import Answer, Needs
from .rows import Columns


def study_needs(study: Study) -> Needs:
    judged = [*study.objectives, *(bound.name for bound in study.bounds if bound.kind == "constraint")]
    return Needs(
        arguments=study.arguments,
        outputs=study.needed_outputs,
        scalars=(*study.objectives, *(statistic.of for statistic in study.statistics)),
        labelled=study.labelled,
        judged_inputs=tuple(name for name in judged if name in study.inputs),
        units={name: column.unit for name, column in study.columns.items() if name not in study.unitless},
        derived=tuple(study.derived),
        timeout=study.evaluation.timeout,
    )


class Expectations:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._known = {*map(vector_name, study.inputs), *study.model.optional, *study.needed_outputs}
        stated = study.resolved.get("model_units", ())
        self._unmatched = [name for name in stated if vector_name(name) not in self._known]
        self._units: dict[str, str] = {}
        # In a table, an entry that a shorter vector lacks looks like a NaN that the model returned.
        self._fixed_length = {name for bound in study.bounds for name in bound.names}
        if study.evaluations_per_design > 1:
            self._fixed_length.update(study.needed_outputs)
        self._lengths: dict[str, int] = {}

    def check_answer(self, answer: Answer, earlier_units: Mapping[str, str]) -> None:
        """`earlier_units` are those returned so far, in stored runs too."""
        if self._unmatched and not answer.reason and not self._study.model.outputs:
            self._check_names({*map(vector_name, answer.outputs), *answer.left_out})
        if not answer.units.items() <= self._units.items():
            before = {**earlier_units, **self._units}
            for name, unit in answer.units.items():
                if not same_kind(unit, first := before.get(name, unit)):
                    raise InputError(
                        f"the model returns {name} in {first or 'plain numbers'} for one design and in "
                        f"{unit or 'plain numbers'} for another; make it the same kind of quantity for all"
                    )
            check_returned_units(self._study, before | answer.units)
            self._units |= answer.units

    def _check_names(self, returned: set[str]) -> None:
        for name in self._unmatched:
            if name not in returned:
                raise InputError(
                    f"model_units.{name}: it is not an input, and the model did not return it; "
                    f"{suggestion(name, sorted(self._known | returned))}"
                )
        self._unmatched = []

    def check_lengths(self, columns: Columns) -> None:
        """`columns` come from one call."""
        for name in self._fixed_length:
            length = len(entry_names(name, columns))
            if length and length != (first := self._lengths.setdefault(name, length)):
                if self._study.evaluations_per_design > 1:
                    why, remedy = "repeats and samples need", "have the model return the figure that matters"
                else:
                    why = "a constraint needs"
                    remedy = f'constrain its worst entry, as in [derived] largest = "max({name})"'
                raise InputError(
                    f"the length of {name} is {first} in one evaluation and {length} in another, but {why} "
                    f"one length; {remedy}"
                )
