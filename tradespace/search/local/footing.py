"""Where each start of a descent stands, and what is known there."""

from dataclasses import dataclass

import numpy as np

from tradespace.search.archive import Rows
from tradespace.study.inputs.variables import Floats

from .curvature import Curvature
from .ground import Ground
from .steps import Mask, Steps, aimed_inside, plan_steps

#: The longest step along any axis.
REACH = 1.5


@dataclass
class Footing:
    """The starts that are still going, along the first axis of every array."""

    who: Rows
    x: Floats
    #: The objective and the constraints at `x`, times `scale`, and their gradients.
    here: Floats
    slopes: Floats
    scale: Floats
    curvature: Curvature
    penalties: Floats
    #: How far inside the constraints a step aims.
    margin: Floats
    #: The share of the next step that is tried.
    share: Floats
    #: The steps in a row that have gained next to nothing.
    crawled: Floats

    def take(self, rows: Mask) -> "Footing":
        return Footing(*(field[rows] for field in vars(self).values()))

    @property
    def yardstick(self) -> Floats:
        """The objective. One with a large offset, or near zero, is measured against its first gradient."""
        return np.abs(self.here[:, 0]).clip(1e-6, 1)

    def merit(self, values: Floats) -> Floats:
        return values[:, 0] + (np.maximum(values[:, 1:], 0) * self.penalties).sum(axis=1)

    def promise(self, targets: Floats) -> Floats:
        """What the objective would gain if it were linear."""
        return (self.slopes[:, 0] * (self.x - targets)).sum(axis=1)

    def plan(
        self,
        ground: Ground,
        root: Floats,
        wanted: Mask,
        bend: Floats | float = 0,
        reach: Floats | float = REACH,
    ) -> Steps:
        """`bend` is how far each constraint is expected to curve beyond its tangent."""
        box = np.maximum(ground.low, self.x - reach), np.minimum(ground.high, self.x + reach)
        excess = aimed_inside(self.here[:, 1:] + bend, self.margin, ground.equalities)
        return plan_steps(self.x, box, excess, self.slopes, root, wanted)
