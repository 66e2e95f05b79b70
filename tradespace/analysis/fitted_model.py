"""Gaussian processes in place of a study's model, fitted to a table of results and tested on it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtri, stdtrit

from tradespace.evaluation.rows import Columns
from tradespace.search.space.cube import Space, likenesses_of
from tradespace.search.surrogate.features import distinct_features
from tradespace.search.surrogate.history import spread_out, usable
from tradespace.search.surrogate.response import Response
from tradespace.search.threads import small_matrices
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Floats, Options, Range, Variable

FEWEST_RESULTS = 5
FOLDS = 5
_MOST_ROWS = 300
#: Designs this near each other, in shares of their ranges, are left out together: one gives the other away.
_ALIKE = 0.03
#: The share of results that an interval is meant to hold.
COVERAGE = 0.95
_DRAWS = 400
#: Rows predicted at a time, which bounds the memory.
_CHUNK = 2048


class FittedModel:
    """Predicts the outputs that a study judges, from its searched and `each` inputs."""

    def __init__(self, study: Study, results: Columns, leading: int | None = None) -> None:
        """`results` has complete inputs, and NaN for a missing output.

        Of a long table it uses an even spread, and the rows around row `leading`.
        """
        self.study = study
        each = {name: Options(values) for name, values in study.each.items()}
        variables = study.searched | each
        alike = likenesses_of(study, variables)
        self.space = Space({name: _unstepped(v) for name, v in variables.items()}, likenesses=alike)
        self._spacings = distinct_features(self.space)
        count = len(next(iter(results.values())))
        with np.errstate(all="ignore"):
            points = self._encode(results, count)
        placed = np.isfinite(points).all(axis=1)
        for name, values in self._at_rest(results, count).items():
            placed &= variables[name].contains(values) if isinstance(variables[name], Options) else True
        rows = np.flatnonzero(placed)
        rows = rows[self._thinned(points[rows], np.flatnonzero(rows == leading))]
        self.results = {name: values[rows] for name, values in results.items()}
        self.points = points[rows]
        self._responses = self._fit(np.ones(len(rows), bool))

    @property
    def outputs(self) -> list[str]:
        """Those that had enough results to be fitted."""
        return list(self._responses)

    def predict(self, inputs: Mapping[str, Any], count: int, fold: int | None = None) -> Columns:
        """The outputs and derived columns for complete inputs. With `fold`, from the fit that left it out."""
        points = self._encode(inputs, count)
        responses = self._responses if fold is None else self._fold_fits[fold]
        chunks = np.array_split(points, count // _CHUNK + 1)
        outputs = dict.fromkeys(self._responses, np.full(count, np.nan))
        outputs |= {name: np.concatenate([each.mean(c) for c in chunks]) for name, each in responses.items()}
        return self.with_derived(inputs, outputs, count)

    def with_derived(self, inputs: Mapping[str, Any], outputs: Columns, count: int) -> Columns:
        return outputs | self.study.derive({**inputs, **outputs}, count)

    def intervals(self, inputs: Mapping[str, Any], count: int) -> dict[str, Floats]:
        """For each output and derived column, the ends between which a new result should lie, as two rows.

        The outputs' errors are taken to be independent where a formula combines them.
        """
        points, rng = self._encode(inputs, count), np.random.default_rng(0)
        normal = ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
        draws = {}
        for name, response in self._responses.items():
            mean, deviation = _with_noise(response, points)
            scaled = mean + self._widening(name) * deviation * rng.permutation(normal)[:, None]
            draws[name] = response.scale.back(scaled).ravel()
        tiled = {
            name: np.tile(values, _DRAWS) if np.ndim(values) else values for name, values in inputs.items()
        }
        ends = [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]
        return {
            name: np.quantile(np.reshape(values, (_DRAWS, count)), ends, axis=0)
            for name, values in self.with_derived(tiled, draws, _DRAWS * count).items()
            if values.dtype.kind == "f"
        }

    @cached_property
    def held_out(self) -> Columns:
        """Each row's outputs and derived columns, as predicted by a whole new fit that did not see it."""
        outputs = {name: np.full(len(self.points), np.nan) for name in self._responses}
        for fold, responses in enumerate(self._fold_fits):
            for name, response in responses.items():
                outputs[name][self._folds == fold] = response.mean(self.points[self._folds == fold])
        return self.with_derived(self.study.fixed | self.results, outputs, len(self.points))

    def shares_of_space(self, inputs: Mapping[str, Any], count: int) -> Floats:
        """For each row, the share of the given designs to which it is the nearest."""
        features = self._spacings[0]
        nearest = cdist(features(self._encode(inputs, count)), features(self.points)).argmin(axis=1)
        return np.bincount(nearest, minlength=len(self.points)) / count

    def tried(self, name: str) -> np.ndarray:
        """An input's values in the rows where it is active."""
        inactive = self.study.inactive(self.study.fixed | self.results, len(self.points))
        return self.results[name][~inactive[name]] if name in inactive else self.results[name]

    def _encode(self, inputs: Mapping[str, Any], count: int) -> Floats:
        return self.space.encode(self._at_rest(inputs, count))

    def _at_rest(self, inputs: Mapping[str, Any], count: int) -> Columns:
        """An inactive input takes its first value here, since the model's default may lie outside its own."""
        inactive = self.study.inactive({**self.study.fixed, **inputs}, count)
        return {
            name: np.where(inactive.get(name, np.zeros(count, bool)), variable.extremes[0], inputs[name])
            for name, variable in zip(self.space.names, self.space.variables, strict=True)
        }

    def _thinned(self, points: Floats, leading: np.ndarray) -> np.ndarray:
        if len(points) <= _MOST_ROWS:
            return np.arange(len(points))
        places = self._spacings[0](points)
        near = np.argsort(cdist(places[leading], places)[0])[: _MOST_ROWS // 6] if len(leading) else [0]
        return spread_out(places, _MOST_ROWS, np.array(near))

    def _fit(self, rows: np.ndarray) -> dict[str, Response]:
        study, responses = self.study, {}
        for name in study.used_results(self.results):
            values = np.asarray(self.results[name], float)
            own = rows & usable(values)
            if own.sum() >= FEWEST_RESULTS - (not rows.all()):
                with small_matrices():
                    responses[name] = Response(self._spacings, noisy=None).fit(self.points[own], values[own])
        return responses

    @cached_property
    def _folds(self) -> np.ndarray:
        places = self._spacings[0](self.points)
        first_alike = (cdist(places, places) < _ALIKE).argmax(axis=1)
        groups = np.unique(first_alike[first_alike], return_inverse=True)[1]
        return np.random.default_rng(0).permutation(groups.max() + 1)[groups] % FOLDS

    @cached_property
    def _fold_fits(self) -> list[dict[str, Response]]:
        fits = (self._fit(self._folds != fold) for fold in range(FOLDS))
        return [{name: fit[name] for name in self._responses if name in fit} for fit in fits]

    def _widening(self, name: str) -> float:
        """The factor by which the held-out results show the fit's own deviations to be too small."""
        values, misses = np.asarray(self.results[name], float), []
        for fold, responses in enumerate(self._fold_fits):
            if name in responses and (own := (self._folds == fold) & usable(values)).any():
                mean, deviation = _with_noise(responses[name], self.points[own])
                misses += list(abs(responses[name].scale.forward(values[own]) - mean) / deviation)
        level = (1 + COVERAGE) / 2
        # Student's t allows for a variance that was estimated from these same few results.
        least = stdtrit(max(usable(values).sum() - self._spacings[0].rank - 1, 2), level)
        return float(max(least, np.quantile(misses or [0], COVERAGE)) / ndtri(level))


def _with_noise(response: Response, points: Floats) -> tuple[Floats, Floats]:
    mean, deviation = response.model.predict(response.features(points))
    return mean, np.hypot(deviation, response.model.noise)


def _unstepped(variable: Variable) -> Variable:
    """A measured input may lie between two steps."""
    if isinstance(variable, Range) and variable.step and variable.high > variable.low:
        return replace(variable, step=None, integer=False)
    return variable
