"""What the slopes at a fit's result say of how well the measurements fix it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tradespace.study.inputs.variables import Floats

from .task import Mask

#: The slopes of a smooth model are right to about a tenth of this.
_FAINTEST = 3e-7
#: A value takes part in a change that the data cannot see if its share of that is over this.
_INVOLVED = 0.03


@dataclass(frozen=True, eq=False)
class Precision:
    """`jacobian` is of the residuals in units of their errors, and `doubt` is how far it may be out."""

    jacobian: Floats
    doubt: Floats

    @cached_property
    def _lengths(self) -> Floats:
        lengths = np.hypot.reduce(self.jacobian)
        return np.where(lengths > 1e-100, lengths, np.inf)

    @cached_property
    def _parts(self) -> tuple[Floats, Floats, Floats, Mask]:
        """The singular value decomposition, and which of its directions stand out from the doubt."""
        left, sizes, right = np.linalg.svd(self.jacobian / self._lengths, full_matrices=False)
        doubts = self.doubt / self._lengths @ right.T
        # What only tilts a stronger direction cannot feign a weaker one.
        doubts -= left @ np.triu(left.T @ doubts, 1)
        is_seen = sizes > np.maximum(2 * np.hypot.reduce(doubts), _FAINTEST)
        return left, sizes, right, is_seen

    @property
    def basis(self) -> Floats:
        """Orthonormal columns for the changes in the residuals that the values can make."""
        left, _, _, is_seen = self._parts
        return left[:, is_seen]

    @property
    def seen(self) -> Floats:
        """The Jacobian less what may be only noise."""
        return self.basis @ (self.basis.T @ self.jacobian)

    @cached_property
    def influence(self) -> Floats:
        """How far each value moves with each measurement. Times its transpose, it is the covariance."""
        _, sizes, right, is_seen = self._parts
        return (right[is_seen].T / sizes[is_seen] / self._lengths[:, None]) @ self.basis.T

    @property
    def valley(self) -> Floats:
        """A change of one standard error, in the direction in which the values most offset each other."""
        _, sizes, right, _ = self._parts
        return right[-1] / sizes[-1] / self._lengths

    @property
    def linked(self) -> Mask:
        """For each pair of values, whether some unseen change moves both. The diagonal is for one alone."""
        _, _, right, is_seen = self._parts
        return np.abs(right[~is_seen].T @ right[~is_seen]) > _INVOLVED**2

    def covariance(self, widths: Floats) -> Floats:
        """In no direction is the deviation wider than the bounds, so it is finite for unseen changes too."""
        _, sizes, right = np.linalg.svd(self.seen * widths, full_matrices=False)
        root = right.T / np.maximum(sizes, 1) * widths[:, None]
        return root @ root.T
