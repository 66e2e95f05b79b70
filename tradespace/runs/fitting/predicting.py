"""What the models give for each measurement, at some values of the fitted inputs."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from tradespace.errors import InputError, ModelError
from tradespace.evaluation.rows import NO_RESULT, Fault, Rows
from tradespace.evaluation.stages.stage import Stage
from tradespace.names import as_sentence, joined
from tradespace.search.fitting.task import Mask
from tradespace.study.goals.judge import PENALTY
from tradespace.study.inputs.variables import SAME_VALUE, Floats
from tradespace.study.inputs.vectors import entry_names, stacked, vector_name

from .campaign import Campaign
from .measurements import Measured


class Predictor:
    def __init__(self, campaign: Campaign, names: Sequence[str], stage: Stage) -> None:
        """`names` are the fitted inputs, in the order in which their values will come."""
        self._campaign, self._names, self._stage = campaign, names, stage
        #: By the sheet's row: how often the model has failed there, and the first reason.
        self._failures: Counter[int] = Counter()
        self._reasons: dict[int, str] = {}
        self.latest_failure, self._has_answered = "", False

    def results(self, values: Floats, tests: np.ndarray) -> Rows:
        """Each of these designs at the first row of `values`, then each at the second, and so on."""
        designs = self._campaign.designs.take(np.tile(tests, len(values))).renumbered()
        trials = dict(zip(self._names, np.repeat(values.T, len(tests), axis=1), strict=True))
        return self._stage(designs.with_columns(trials))

    def __call__(self, values: Floats, only: Mask | None) -> Floats:
        campaign = self._campaign
        designs = campaign.design_of_measurement
        tests = np.unique(designs if only is None else designs[only])
        results, is_asked = self.results(values, tests), np.isin(designs, tests)
        self._check_outputs(results)
        # For each trial and measurement, its position among the results.
        places = np.arange(len(values))[:, None] * len(tests) + np.searchsorted(tests, designs) * is_asked
        predicted = np.hstack(
            [
                self._output(x, results, places[:, span])
                for x, span in zip(campaign.measured, campaign.spans, strict=True)
            ]
        )
        lacking = ~(np.abs(predicted) <= PENALTY) | results.having(*NO_RESULT)[places]
        if (failed := lacking & is_asked).any():
            self._note_failures(failed, results, places)
        return np.where(lacking | ~is_asked, np.nan, predicted)

    def _held_as(self, name: str, results: Rows) -> str:
        """A test is the same in every operating case, so the first stands for them all."""
        cases = self._campaign.rig.operating
        base = vector_name(name)
        own = (entry + name[len(base) :] for entry in cases.entries(base)[:1])
        return next((entry for entry in own if entry_names(entry, results.values)), name)

    def _output(self, measured: Measured, results: Rows, places: np.ndarray) -> Floats:
        name = measured.column.name
        values = self._entries(name, results)
        if vector_name(name) != name:
            self._check_entry(measured, results)
        if not measured.along:
            if values.shape[1] > 1:
                raise InputError(
                    f"{self._campaign.source}: column '{measured.header}': the model gives {values.shape[1]} "
                    f"values for it. Head the column with one entry, as in {name}[0], or say what they run "
                    f'along, as in [series] {name} = {{ along = "time" }}.'
                )
            return values[places, 0]
        axis, found = self._axis(measured, results), np.full(places.shape, np.nan)
        for row in np.unique(places).tolist():
            own = places == row
            found[own] = _interpolated(
                measured, axis[row], values[row], np.broadcast_to(measured.positions, own.shape)[own]
            )
        return found

    def _check_entry(self, measured: Measured, results: Rows) -> None:
        name = measured.column.name
        entries = entry_names(self._held_as(vector_name(name), results), results.columns)
        if entries and self._held_as(name, results) not in entries:
            raise InputError(
                f"{self._campaign.source}: column '{measured.header}': the model's last entry is "
                f"{entries[-1]}, counted from 0"
            )

    def _entries(self, name: str, results: Rows) -> Floats:
        values = stacked(self._held_as(name, results), results.values)
        return np.broadcast_to(values, (len(results), values.shape[-1]))

    def _axis(self, measured: Measured, results: Rows) -> Floats:
        assert measured.along
        return self._entries(measured.along.name, results)

    def _check_outputs(self, results: Rows) -> None:
        """Only its first answer shows what some models give, and so that a column matches nothing."""
        is_first, self._has_answered = not self._has_answered, True
        is_unread = is_first and any(part.model.returns() is None for part in self._campaign.rig.parts)
        if is_unread and results.having(Fault.MISSING_OUTPUT).all():
            raise InputError(
                f"{self._campaign.source}: a column is no input or output of the study: "
                f"{as_sentence(results.errors[0])} If it is an input, give it a value under [inputs] too. To "
                "leave it out, list it in ignore = [...] under [fit]."
            )

    def _note_failures(self, failed: Mask, results: Rows, places: np.ndarray) -> None:
        campaign, errors = self._campaign, results.errors
        for measured, span in zip(campaign.measured, campaign.spans, strict=True):
            for entry in np.flatnonzero(failed[:, span].any(axis=0)).tolist():
                trials, row = np.flatnonzero(failed[:, span.start + entry]), int(measured.rows[entry])
                self._failures[row] += len(trials)
                if row not in self._reasons:
                    place = int(places[trials[0], span.start + entry])
                    self._reasons[row] = errors.get(place) or self._why_empty(measured, entry, results, place)
        self.latest_failure = f"{campaign.places[row]}: {self._reasons[row]}"

    def _why_empty(self, measured: Measured, entry: int, results: Rows, place: int) -> str:
        if (along := measured.along) and np.isfinite(axis := self._axis(measured, results)[place]).any():
            position, ends = measured.positions[entry], (np.nanmin(axis), np.nanmax(axis))
            if not ends[0] <= position <= ends[1]:
                span = " to ".join(map(along.format, ends))
                return f"{along.name} is {along.format(position)}, but the model's curve runs from {span}"
        return f"{measured.column.name} is NaN or infinite"

    def failure(self) -> ModelError:
        """For a fit that found no values at which the model works for every test."""
        campaign = self._campaign
        if not self._failures:
            return ModelError(f"{campaign.source}: the model's results are far too large for these tests")
        most = max(self._failures.values())
        rows = sorted(row for row, count in self._failures.items() if count == most)
        is_everywhere = len(rows) == len(campaign.places) > 1
        where = "every test" if is_everywhere else joined([campaign.places[row] for row in rows], 4)
        reason = self._reasons[rows[0]]
        advice = campaign.rig.advice(reason)
        remedy = (
            "Check the model and the bounds"
            if is_everywhere
            else "Correct the row or the model, or remove the row"
        )
        return ModelError(
            f"{campaign.source}: the model fails at {where}, for all the values of {joined(self._names, 4)} "
            f"that were tried: {as_sentence(reason)} {advice or remedy + '.'}"
        )


def _interpolated(measured: Measured, axis: Floats, values: Floats, positions: Floats) -> Floats:
    """Along straight lines between the model's points, and NaN beyond its ends."""
    assert measured.along
    # A shorter curve is filled up with NaN in a batch.
    count = len(axis) - np.isfinite(axis)[::-1].argmax()
    if not np.isfinite(axis[:count]).all() or not np.isfinite(values).any():
        return np.full(len(positions), np.nan)
    if len(values) < count or np.isfinite(values[count:]).any():
        raise InputError(f"series.{measured.column.name}: it and {measured.along.name} differ in length")
    order = slice(count) if axis[0] <= axis[count - 1] else slice(count - 1, None, -1)
    axis, values = axis[order], values[order]
    if (np.diff(axis) < 0).any():
        raise InputError(
            f"series.{measured.column.name}: {measured.along.name} turns back, so a measured point has no "
            "one place on the curve; have the model give one branch"
        )
    slack = SAME_VALUE * (axis[-1] - axis[0])
    inside = (axis[0] - slack <= positions) & (positions <= axis[-1] + slack)
    return np.where(inside, np.interp(positions, axis, values), np.nan)
