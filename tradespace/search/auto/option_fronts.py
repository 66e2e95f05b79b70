"""The front that each option of a choice can reach by itself, so that a plot of them is fair."""

import numpy as np

from tradespace.search.archive import Archive
from tradespace.search.contract import Task

from .evolution import Evolution

#: A choice with more options than this is a catalogue, whose parts nobody compares one by one.
_MOST_OPTIONS = 12
#: An option that holds this share of the overall front is resolved with it.
_LEADING = 0.9


class OptionFronts:
    """A small evolution for each option, held to it. They take turns, and learn from every evaluation."""

    def __init__(self, task: Task, archive: Archive, rng: np.random.Generator) -> None:
        space = task.space
        self._space, self._archive = space, archive
        self._options = [
            (int(axis), float(space.variables[axis].centre(level)))
            for axis in np.flatnonzero(space.choices & (space.levels > 1) & (space.levels <= _MOST_OPTIONS))
            for level in range(space.levels[axis])
        ]
        self._evolutions = [Evolution(task, archive, rng, held=option) for option in self._options]
        self._surveyed = [0] * len(self._options)
        self._turn = 0

    def queue_brood(self, overall: Evolution, count: int, progress: float) -> None:
        """Queue `count` children of the next option that needs them. They compete in `overall` too."""
        archive, before = self._archive, self._archive.size
        front = overall.parents[: max(overall.front_size, 1)]
        for _ in self._options:
            turn = self._turn = (self._turn + 1) % len(self._options)
            axis, value = self._options[turn]
            if np.mean(archive.points[front, axis] == value) < _LEADING:
                break
        else:
            return
        evolution, rows = self._evolutions[turn], archive.told_since(self._surveyed[turn])
        rows = rows[archive.points[rows, axis] == value]
        evolution.newcomers = rows[self._space.active(archive.points[rows])[:, axis]].tolist()
        self._surveyed[turn] = archive.told
        evolution.select(count)
        # What is best for the other options is often near what is best for this one.
        evolution.borrow(overall.draw_parents(count // 4))
        evolution.fill_batch(archive.queued + count - (archive.size - before), count, progress)
        overall.newcomers += range(before, archive.size)
