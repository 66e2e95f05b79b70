"""The stage that evaluates a design several times, and makes one row of the results."""

from collections.abc import Callable

import numpy as np

from tradespace.evaluation.rows import BOOKKEEPING, Columns, Rows, gather

from .stage import Deliver, Stage


class Fan(Stage):
    def __init__(
        self, stage: Stage, width: int, variants: Callable[[Rows], Columns], reduce: Callable[[Rows], Rows]
    ) -> None:
        """Each design goes through `stage` `width` times.

        `variants` gives the columns that tell those copies apart, with `width` entries each. `reduce` gets
        all the copies of some designs, one design after another, and gives a row for each design.
        """
        self.inner, self._width, self._variants, self._reduce = [stage], width, variants, reduce

    @property
    def cost(self) -> int:
        return self._width * super().cost

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        width = self._width
        columns = {k: np.repeat(values, width) for k, values in rows.columns.items() if k not in BOOKKEEPING}
        columns |= {name: np.tile(values, len(rows)) for name, values in self._variants(rows).items()}
        waiting = np.full(len(rows), width)
        arrived: list[Rows] = []

        def receive(part: Rows) -> None:
            arrived.append(part)
            designs = part.ids // width
            np.subtract.at(waiting, designs, 1)
            if waiting[designs].all():
                return
            copies = gather(arrived)
            whole = waiting[copies.ids // width] == 0
            arrived[:] = [] if whole.all() else [copies.take(~whole)]
            copies = copies.take(whole) if arrived else copies
            with np.errstate(all="ignore"):
                reduced = self._reduce(copies)
            deliver(rows.take(copies.ids[::width] // width).with_results(reduced))

        self.inner[0].submit(Rows.of(rows.constants, columns, len(rows) * width), receive)
