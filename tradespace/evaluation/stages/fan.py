"""The stage that evaluates a design several times, and makes one row of the results."""

from collections.abc import Callable

import numpy as np

from tradespace.evaluation.rows import BOOKKEEPING, Columns, Rows, gather

from .stage import Deliver, Stage


class Fan(Stage):
    def __init__(
        self, stage: Stage, width: int, copy: Callable[[Rows], Rows], reduce: Callable[[Rows, Rows], Rows]
    ) -> None:
        """Each design goes through `stage` `width` times.

        `copy` gives those copies, one design after another and numbered from 0. `reduce` gets some designs
        and all their finished copies, and gives the designs with their results.
        """
        self.inner, self._width, self._copy, self._reduce = [stage], width, copy, reduce

    @classmethod
    def over(
        cls, stage: Stage, width: int, variants: Callable[[Rows], Columns], summary: Callable[[Rows], Rows]
    ) -> "Fan":
        """Copies that differ only in the columns of `variants`, and a `summary` with a row a design.

        A variant has `width` values for all designs, or a row of them for each.
        """

        def copy(rows: Rows) -> Rows:
            columns = {
                k: np.repeat(values, width) for k, values in rows.columns.items() if k not in BOOKKEEPING
            }
            columns |= {
                k: np.broadcast_to(x, (len(rows), width)).flatten() for k, x in variants(rows).items()
            }
            return Rows.of(rows.constants, columns, len(rows) * width)

        return cls(stage, width, copy, lambda rows, copies: rows.with_results(summary(copies)))

    @property
    def cost(self) -> int:
        return self._width * super().cost

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        width = self._width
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
                finished = (
                    rows if len(copies) == width * len(rows) else rows.take(copies.ids[::width] // width)
                )
                reduced = self._reduce(finished, copies)
            deliver(reduced)

        self.inner[0].submit(self._copy(rows), receive)
