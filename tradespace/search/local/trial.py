"""Trying one step of each start, and planning it again as the curves of the constraints show."""

import numpy as np

from tradespace.study.inputs.variables import Floats

from .footing import REACH, Footing
from .ground import SPACING, Asking, Ground
from .steps import Mask, Steps

#: The corrections of one step: those that cost an evaluation, and those at walls, which cost none.
_CORRECTIONS, _FREE_CORRECTIONS = 4, 12
#: A correction aims this share of the miss further inside.
_OVERSHOOT = 0.05
#: The share of a step's gain that it may lose by ending short of its constraints, and to be feasible.
_SHORT, _FOR_FEASIBLE = 0.1, 0.2


class Trial:
    def __init__(self, ground: Ground, at: Footing, root: Floats, steps: Steps) -> None:
        self._ground, self._at, self._root, self._steps = ground, at, root, steps
        self.points = steps.targets - (1 - at.share[:, None]) * (steps.targets - at.x)
        length = np.abs(self.points - at.x).max(axis=1, keepdims=True)
        #: It shrinks with the steps, or else the error of the differences would decide where a descent ends.
        self.spacing = ground.spacing((1e-3 * length).clip(1e-10, SPACING))
        self._reach = np.where(at.share[:, None] < 1, length, REACH)
        self._bend = np.zeros(steps.multipliers.shape)
        self._clear_walls(np.ones(len(at.x), bool))

    def mended(self, seen: Floats, hasty: bool) -> Asking[tuple[Floats, Floats]]:
        """From the scaled values at `points`: the best point that was tried for each start, and its values.

        In haste, only a step beyond a constraint past which the model gives no objective is mended.
        """
        at, best, there, going = self._at, self.points.copy(), seen.copy(), self._steps.parts == 1
        for _ in range(_CORRECTIONS):
            breaks = (seen[:, 1:] > 0).any(axis=1)
            going &= breaks & np.isnan(seen[:, 0]) if hasty else breaks | self._falls_short(seen)
            if not np.count_nonzero(going) or not (going := self._plan_again(seen[:, 1:], going)).any():
                break
            self._clear_walls(going)
            seen[going] = (yield at.who[going], self.points[going, None])[:, 0] * at.scale[going]
            leeway = _FOR_FEASIBLE * np.fmax(at.merit(at.here) - at.merit(there), 0)
            worse = at.merit(seen) >= at.merit(there) + leeway * (seen[:, 1:] <= 0).all(axis=1)
            kept = going & ~worse & ~np.isnan(seen[:, 0])
            best[kept], there[kept] = self.points[kept], seen[kept]
        return best, there

    def _falls_short(self, seen: Floats) -> Mask:
        unused = -(self._steps.multipliers * (seen[:, 1:] + self._at.margin[:, None])).sum(axis=1)
        return unused > _SHORT * np.abs(self._at.promise(self.points))

    def _clear_walls(self, going: Mask) -> None:
        if not (walls := self._ground.walls):
            return
        for _ in range(_FREE_CORRECTIONS):
            seen = walls(self._at.who, self.points[:, None])[:, 0] * self._at.scale[:, 1:]
            if not (going := going & (seen > 0).any(axis=1)).any():
                return
            going = self._plan_again(seen, going)

    def _plan_again(self, seen: Floats, wanted: Mask) -> Mask:
        """From the constraints that were seen at `points`. Returns the starts that have a new point."""
        at = self._at
        curve = seen - at.here[:, 1:] - (at.slopes[:, 1:] * (self.points - at.x)[:, None]).sum(axis=2)
        further = _OVERSHOOT * np.fmax.reduce(seen, axis=1, initial=0, keepdims=True)
        further = np.where(self._ground.is_banded(seen.shape[1]), 0, further)
        self._bend = np.where(np.isnan(curve) | ~wanted[:, None], self._bend, curve + further)
        steps = at.plan(self._ground, self._root, wanted, self._bend, self._reach)
        found = steps.parts == 1
        self.points[found] = steps.targets[found]
        return found
