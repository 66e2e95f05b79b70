"""Active CMA-ES, which learns the shape of a narrow valley or ridge from the ranks of its samples.

This is the covariance matrix adaptation evolution strategy with its usual constants. With the `cma` package a
run of a cheap model takes over twice as long; benchmarks/search.py compares the two.

Products go through `einsum`, so that the number of BLAS threads does not change the samples.
"""

import math
from collections import deque

import numpy as np

from tradespace.search.archive import Archive, Rows
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

#: A spread below this, in sides of the cube, is round-off.
_FINEST = 1e-12


class Gaussian:
    """The distribution that is sampled. It knows nothing of bounds."""

    def __init__(self, mean: Floats, step: float, size: int) -> None:
        self.mean, self.step, self.size = mean, step, size
        n = len(mean)
        weights = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = weights.clip(min=0), weights.clip(max=0)
        self._mass = mass = good.sum() ** 2 / (good**2).sum()
        self._path_rate = (4 + mass / n) / (n + 4 + 2 * mass / n)
        self._step_rate = (mass + 2) / (n + mass + 3)
        self._damping = 1 + 2 * max(0, math.sqrt((mass - 1) / (n + 1)) - 1) + self._step_rate
        self._rank_one = one = 2 / ((n + 1.3) ** 2 + mass)
        self._rank_many = many = min(1 - one, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
        bad_mass = bad.sum() ** 2 / (bad**2).sum()
        negative = min(1 + one / many, 1 + 2 * bad_mass / (mass + 2), (1 - one - many) / (n * many))
        self._good = good / good.sum()
        self._weights = self._good - negative * bad / bad.sum()
        self._usual_length = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))
        self._path, self._step_path = np.zeros((2, n))
        self._covariance, self._axes, self.lengths = np.eye(n), np.eye(n), np.ones(n)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        normal = rng.standard_normal((count, len(self.mean)))
        return self.mean + np.einsum("kj,ij->ki", normal, self._axes * (self.step * self.lengths))

    def update(self, ranked: Floats) -> None:
        """Learn from `size` samples, best first. Some may come from an earlier generation."""
        n, moves = len(self.mean), (ranked - self.mean) / self.step
        white = np.einsum("ki,ij->kj", moves, self._axes / self.lengths)
        lengths = np.hypot.reduce(white, axis=1, initial=1e-100)
        # A late sample may lie far outside the present distribution, and must not tear it apart.
        shrink = np.minimum(1, (math.sqrt(n) + 3) / lengths)
        move, white_move = (np.einsum("k,ki->i", self._good * shrink, each) for each in (moves, white))
        self.mean = self.mean + self.step * move

        rate = self._step_rate
        self._step_path *= 1 - rate
        self._step_path += math.sqrt(rate * (2 - rate) * self._mass) * (self._axes * white_move).sum(axis=1)
        stride = math.hypot(*self._step_path) / self._usual_length
        self.step *= math.exp(min(1, rate / self._damping * (stride - 1)))

        rate = self._path_rate
        self._path *= 1 - rate
        if stride < 1.4 + 2 / (n + 1):
            self._path += math.sqrt(rate * (2 - rate) * self._mass) * move
        weights = self._rank_many * self._weights * np.where(self._weights > 0, shrink**2, n / lengths**2)
        self._covariance *= 1 - self._rank_one - self._rank_many * self._weights.sum()
        self._covariance += self._rank_one * self._path * self._path[:, None]
        self._covariance += np.einsum("ki,kj->ij", moves * weights[:, None], moves)
        variances, self._axes = np.linalg.eigh(self._covariance)
        self.lengths = np.sqrt(np.maximum(variances, 1e-20 * variances[-1]))


class Adaptation:
    """One run of CMA-ES from a design, on some of its axes, through the archive's queue."""

    def __init__(
        self, space: Space, archive: Archive, origin: Floats, axes: Rows, step: float, size: int
    ) -> None:
        self._space, self._archive, self._origin, self._axes = space, archive, origin, axes
        self.size, self._gaussian = size, Gaussian(origin[axes], step, size)
        self._rows, self._samples = np.empty(0, np.int64), np.empty((0, len(axes)))
        self._bests: deque[float] = deque(maxlen=10 + 30 * len(axes) // size)
        #: The row of the best design of this run so far.
        self.best = -1
        self.converged = False
        #: The least objective that the whole search has found.
        self.record = math.inf

    def fill_batch(self, width: int, rng: np.random.Generator) -> None:
        """Learn from each full generation that has been told, and queue samples until `width` are waiting."""
        archive, size = self._archive, self._gaussian.size
        while len(done := archive.done[self._rows].nonzero()[0]) >= size:
            self._learn(done[:size])
        if not self.converged and (missing := width - archive.queued) > 0:
            samples = self._gaussian.sample(missing, rng)
            points = self._origin[None].repeat(missing, axis=0)
            # Folded back into the cube, as by a mirror at each end of a range.
            points[:, self._axes] = np.abs((samples + 1) % 2 - 1)
            self._rows = np.concatenate([self._rows, archive.add(self._space.snap(points))])
            self._samples = np.concatenate([self._samples, samples])

    def _learn(self, generation: Rows) -> None:
        archive, gaussian, rows = self._archive, self._gaussian, self._rows[generation]
        order = np.lexsort((archive.objectives[rows, 0], archive.shortfall[rows]))
        gaussian.update(self._samples[generation[order]])
        self._rows, self._samples = np.delete(self._rows, generation), np.delete(self._samples, generation, 0)
        first, middle = rows[order[0]], rows[order[len(rows) // 2]]
        if self.best < 0 or archive.standing(first) < archive.standing(self.best):
            self.best = int(first)
        self._bests.append(archive.shortfall[first] or archive.objectives[first, 0])
        typical = archive.shortfall[middle] or archive.objectives[middle, 0]
        self.converged |= self._is_spent(typical)

    def _is_spent(self, typical: float) -> bool:
        archive, bests, gaussian = self._archive, self._bests, self._gaussian
        if not _FINEST < gaussian.step * gaussian.lengths[-1] < 10:
            return True
        if len(bests) < min(5, bests.maxlen or 0):
            return False
        recent = list(bests)[-5:]
        spread = max(typical, *recent) - min(recent)
        # A run that is settling well above the best design so far need not be taken to its last digit.
        behind = 0.0 if archive.shortfall[self.best] else min(bests) - self.record
        return not spread > max(1e-13 * abs(bests[-1]), 0.02 * behind)
