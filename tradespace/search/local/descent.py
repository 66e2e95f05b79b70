"""Sequential quadratic programming on finite differences, for many starts in lockstep.

It is the one local solver: `gradient`, polishing, the surrogate and `explain` all use it. The outline is
SLSQP's, with SciPy's `nnls` for each step. `scipy.optimize.minimize` itself will not do: it cannot wait for a
batch, goes beyond the walls, ends outside the constraints, and pays for a whole gradient to mend a step.

Run a `Descent` within `small_matrices`, or its steps change with the number of threads and replay breaks.
"""

from collections.abc import Callable
from itertools import count
from typing import Any, TypeVar

import numpy as np

from tradespace.search.archive import Rows
from tradespace.search.threads import small_matrices
from tradespace.study.inputs.variables import Floats

from .curvature import Curvature, first_diagonal, fitted_diagonal
from .footing import Footing
from .ground import Asking, Ground
from .steps import Mask, Steps
from .trial import Trial

_Result = TypeVar("_Result")

#: The length of a hasty descent's first step.
_FIRST_STEP = 0.2
#: With more inputs than this, a gradient costs too much to take on the chance that a step is accepted.
_FEW_INPUTS = 12
#: With the first tolerance a descent goes on until the first-order conditions hold. Under the second it goes
#: on to the last digits: in a narrow valley a gain that is minute beside the gradient can lead a long way.
PROVING, _THOROUGH = 1e-6, 1e-8
#: The first-order conditions hold where no move of the first length gains the second share of the objective.
NEARBY, NEGLIGIBLE = 0.01, 1e-4
#: Steps in a row that gain next to nothing, after which a descent is crawling along a kink or in noise.
#: A hasty one goes on, since it has few rounds or is after the last digits.
_CRAWL = 4


class Descent:
    def __init__(self, ground: Ground, starts: Floats, tolerance: Floats, rounds: Rows, hasty: bool) -> None:
        """A `hasty` descent takes one batch a step: it asks for slopes before it knows that the step is good.

        Any other spends single evaluations on mending a step first, which saves whole gradients.
        """
        self._ground, self._tolerance, self._rounds, self._hasty = ground, tolerance, rounds, hasty
        #: Where each start has got to, and what one more of each constraint costs in its objective there.
        self.ends, self.prices = starts.copy(), dict[int, Floats]()
        #: The objective of each start where the first-order conditions last held. Haste leaves these out,
        #: unless it is thorough.
        self.optima = np.full(len(starts), np.inf)
        thorough = tolerance < _THOROUGH
        self._enough = np.where(thorough, 1e-6 * tolerance, tolerance)
        # Central differences are taken close to an optimum, where a first step is far too long.
        self._shortest = np.where(thorough | ground.central, 1e-5, 1e-2 if hasty else 1e-3)
        self._to_prove, self._is_judged = (tolerance <= PROVING) & (not hasty), not hasty or thorough.any()

    def run(self) -> Asking[None]:
        at, ground = (yield from self._begin()), self._ground
        for done in count():
            self.ends[at.who] = at.x
            root, going = at.curvature.root(), at.share >= self._shortest[at.who]
            targets, _, parts = steps = at.plan(ground, root, going)
            unproved = ~self._take_stock(at, steps) & self._to_prove[at.who] if self._is_judged else False
            lands = ((targets != at.x) & ((targets == ground.low) | (targets == ground.high))).any(axis=1)
            breaks = (at.here[:, 1:] > 0).any(axis=1)
            going &= (done < self._rounds[at.who]) & (parts >= 0) & (self._hasty or at.crawled < _CRAWL)
            going &= (at.promise(targets) >= self._least_gain(at)) | lands | unproved | breaks
            if not (left := np.count_nonzero(going)):
                return
            if left < len(going):
                at, root, steps = at.take(going), root[going], Steps(*(field[going] for field in steps))
            yield from self._advance(at, root, steps)

    def _begin(self) -> Asking[Footing]:
        ground, who, x = self._ground, np.arange(len(self.ends)), self.ends.copy()
        for start in ground.bars(who, x[:, None]).nonzero()[0].tolist():
            x[start] = ground.pulled_in(start, x[start], 1e-7)
        probes = ground.probes(who, x, ground.spacing())
        values = yield who, np.concatenate([x[:, None], probes], axis=1)
        slopes = np.nan_to_num((yield from ground.slopes(who, probes, values[:, 1:])))
        # Unit gradients make every function a distance, whatever its scale.
        lengths = np.hypot.reduce(slopes, axis=2, initial=0)
        flat = lengths < 1e-300
        scale, self._sloped = 1 / np.where(flat, 1, lengths), ~flat[:, 0]
        at = Footing(
            who,
            x,
            values[:, 0] * scale,
            slopes * scale[..., None],
            scale,
            Curvature.unlearned(np.full(x.shape, 1 / _FIRST_STEP)),
            # A pass/fail constraint has no multiplier to price it, so it starts as a wall.
            penalties=1e20 * flat[:, 1:],
            margin=np.maximum(self._tolerance / 10, ground.blur),
            share=np.ones(len(x)),
            crawled=np.zeros(len(x)),
        )
        for _ in range(0 if self._hasty else 2):
            multipliers = at.plan(ground, at.curvature.root(), at.share > 0).multipliers
            at.curvature.diagonal = first_diagonal(at.slopes, multipliers)
        return at

    def _least_gain(self, at: Footing) -> Floats:
        return np.maximum(self._enough[at.who] * (1 if self._hasty else at.yardstick), self._ground.blur / 4)

    def _take_stock(self, at: Footing, steps: Steps) -> Mask:
        """Where the first-order conditions hold. By duality, multipliers bound what a short step gains."""
        ground, multipliers, planned = self._ground, steps.multipliers, steps.parts == 1
        residual = at.slopes[:, 0] + (multipliers[:, None] @ at.slopes[:, 1:])[:, 0]
        room = np.minimum(np.where(residual > 0, at.x - ground.low, ground.high - at.x), NEARBY)
        gain = (np.abs(residual) * room).sum(axis=1) + (multipliers * np.abs(at.here[:, 1:])).sum(axis=1)
        # A plateau, or an objective that is rounded flat, proves nothing.
        span = np.maximum(ground.span * at.scale[:, 0], 1)
        holds = (
            (gain < NEGLIGIBLE * np.abs(at.here[:, 0]).clip(1e-6 * span, span))
            & planned
            & self._sloped[at.who]
        )
        self.optima[at.who[holds]] = (at.here[:, 0] / at.scale[:, 0])[holds]
        prices = multipliers * at.scale[:, 1:] / at.scale[:, :1]
        self.prices.update(zip(at.who[planned].tolist(), prices[planned], strict=True))
        return holds

    def _advance(self, at: Footing, root: Floats, steps: Steps) -> Asking[None]:
        """Move the starts whose step is an improvement, and shorten the steps of the others."""
        ground, hasty = self._ground, self._hasty
        at_once = hasty and at.x.shape[1] <= _FEW_INPUTS
        at.penalties = np.maximum(1.5 * steps.multipliers, (at.penalties + steps.multipliers) / 2)
        trial = Trial(ground, at, root, steps)
        probes = (
            ground.probes(at.who, trial.points, trial.spacing) if at_once else trial.points[:, None].copy()
        )
        trial.points[:], values = probes[:, 0], (yield at.who, probes)
        targets, there = yield from trial.mended(values[:, 0] * at.scale, hasty)
        gain = at.merit(at.here) - at.merit(there)
        if np.count_nonzero(better := gain > 0):
            who, probes, values = at.who[better], probes[better], values[better]
            if not (at_once and (probes[:, 0] == targets[better]).all()):
                probes = ground.probes(who, targets[better], trial.spacing[better])
                values = yield who, probes
            slopes = yield from ground.slopes(who, probes, values)
            self._learn(at, better, (targets - at.x)[better], steps.multipliers[better], slopes)
            at.x[better], at.here[better] = targets[better], there[better]
            at.crawled[better] = ((at.crawled + 1) * (gain < self._least_gain(at)))[better]
        at.share = np.where(better, 1, at.share / (4 if hasty else 3))

    def _learn(self, at: Footing, moved: Mask, step: Floats, multipliers: Floats, slopes: Floats) -> None:
        old, curvature = at.slopes[moved], at.curvature[moved]
        at.slopes[moved] = slopes = np.where(np.isnan(slopes), old, slopes * at.scale[moved, :, None])
        change = slopes - old
        change = change[:, 0] + (multipliers[:, None] @ change[:, 1:])[:, 0]
        diagonal = curvature.diagonal if self._hasty else fitted_diagonal(slopes, multipliers, step, change)
        at.curvature[moved] = curvature.after(step, change, diagonal)


def descend(
    ground: Ground,
    function: Callable[[Floats], Floats],
    start: Floats,
    tolerance: float,
    rounds: int,
    hasty: bool,
) -> Floats:
    """Where one descent ends, on a function that answers at once with a row for each point."""
    descent = Descent(ground, start[None], np.array([tolerance]), np.array([rounds]), hasty)
    _answered(descent.run(), function)
    return descent.ends[0]


def gradients(ground: Ground, function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """By column and axis. One that the function does not answer for counts as level."""
    only = np.zeros(1, np.int64)
    with small_matrices():
        probes = ground.probes(only, x[None], ground.spacing())
    return np.nan_to_num(_answered(ground.slopes(only, probes, function(probes[0])[None]), function)[0])


def _answered(asking: Asking[_Result], function: Callable[[Floats], Floats]) -> _Result:
    """The function keeps its own threads, since it may be someone's model."""
    values: Any = None
    while True:
        try:
            with small_matrices():
                points = asking.send(values)[1]
        except StopIteration as end:
            return end.value
        values = function(points[0])[None]
