"""The stage that solves a feedback loop."""

from collections import Counter
from functools import partial

import numpy as np

from tradespace.evaluation.rows import NO_RESULT, Failure, Fault, Rows, gather
from tradespace.evaluation.unknowns import Unknowns
from tradespace.study.formulas.wiring import Wiring
from tradespace.study.inputs.variables import Floats
from tradespace.study.parts import Circuit

from .stage import Deliver, Gathered, Relay, Shortcut, Stage

#: With one variable, and with several.
_MOST_PASSES = 50, 100
#: How often a design may step back from values at which a model gave no result.
_MOST_RETREATS = 12


def loop(stage: Stage, circuit: Circuit, wiring: Wiring, unstable: Counter[str]) -> Stage:
    """`unstable` counts, by variable, the designs that settle where the gain is over 1."""
    return Gathered(Shortcut(Loop(stage, Unknowns(circuit, wiring), unstable), _failed_first))


def _failed_first(rows: Rows) -> tuple[Rows, Rows]:
    failed = rows.having(*NO_RESULT)
    return rows.take(failed), rows.take(~failed)


class Loop(Stage):
    """A batch goes through `stage` together, and each design leaves once it has settled."""

    def __init__(self, stage: Stage, unknowns: Unknowns, unstable: Counter[str]) -> None:
        self.inner, self._unknowns, self._unstable = [stage], unknowns, unstable
        self._relay = Relay()

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        batch = _Batch(rows.renumbered(), self._unknowns, self._unstable)

        def send(designs: np.ndarray) -> None:
            self._relay(partial(self.inner[0].submit, batch.trial(designs), receive))

        def receive(passed: Rows) -> None:
            finished, again = batch.judge(passed)
            if len(again):
                send(again)
            if len(finished):
                deliver(finished.renumbered(rows.ids[finished.ids]))

        send(np.arange(len(rows)))


class _Batch:
    """The state of some designs, each with its position for an id."""

    def __init__(self, rows: Rows, unknowns: Unknowns, unstable: Counter[str]) -> None:
        self._rows, self._unknowns, self._unstable = rows, unknowns, unstable
        self._solver, self._present = unknowns.solver(len(rows)), unknowns.present(rows)
        self._passes, self._retreats = np.zeros((2, len(rows)), int)
        self._settled = np.zeros(len(rows) * unknowns.problems, bool)
        #: The last two values that went in, and what the second gave.
        self._last = np.full((len(rows), 3, len(unknowns.entries)), np.nan)

    def trial(self, designs: np.ndarray) -> Rows:
        tried = np.where(self._present[designs], self._tried(designs), np.nan)
        return self._rows.take(designs).with_columns(self._unknowns.columns(tried))

    def judge(self, passed: Rows) -> tuple[Rows, np.ndarray]:
        """The designs that are finished, settled or not, and the ids of those that need another pass."""
        designs, unknowns = passed.ids, self._unknowns
        tried = self._tried(designs)
        given = np.where(self._present[designs], unknowns.read(passed), tried)
        worked = np.isfinite(given).all(axis=1) & ~passed.having(*NO_RESULT)
        good, bad = designs[worked], designs[~worked]
        self._last[good] = np.stack([self._last[good, 1], tried[worked], given[worked]], axis=1)
        self._passes[good] += 1
        self._retreats[bad] += 1

        problems = self._problems(good)
        unsettled = ~self._settled[problems]
        results = given[worked].reshape(-1, unknowns.size)[unsettled]
        self._settled[problems[unsettled]] = self._solver.advance(problems[unsettled], results)
        problems = self._problems(bad)
        self._solver.retreat(problems[~self._settled[problems]])

        settled = worked & self._by_design(self._settled, designs).all(axis=1)
        if count := int(self._by_design(self._solver.unstable, designs[settled]).any(axis=1).sum()):
            self._unstable[unknowns.variables[0].name] += count
        passes = self._passes[designs]
        is_spent = (passes >= _MOST_PASSES[unknowns.size > 1]) | (self._retreats[designs] > _MOST_RETREATS)
        hopeless = ~settled & (is_spent | (passes == 0))
        finished = [passed if settled.all() else passed.take(settled)]
        if hopeless.any():
            finished.append(self._failed(passed.take(hopeless), given[hopeless]))
        return gather(finished), designs[~settled & ~hopeless]

    def _tried(self, designs: np.ndarray) -> Floats:
        return self._solver.x.reshape(len(self._rows), -1)[designs]

    def _problems(self, designs: np.ndarray) -> np.ndarray:
        return (designs[:, None] * self._unknowns.problems + np.arange(self._unknowns.problems)).ravel()

    def _by_design(self, values: np.ndarray, designs: np.ndarray) -> np.ndarray:
        return values.reshape(len(self._rows), -1)[designs]

    def _failed(self, passed: Rows, given: Floats) -> Rows:
        """Without anything that the loop worked out, so that none of it passes for a result."""
        failed = self._rows.take(passed.ids)
        failed.folders = passed.folders
        for design, own in zip(passed.ids.tolist(), given, strict=True):
            cause = passed.failures.get(design)
            if not cause and not np.isfinite(own).all():
                entry = self._unknowns.entries[np.isfinite(own).argmin()]
                cause = Failure(Fault.ERROR, f"{entry.column} is NaN or infinite")
            failed.failures[design] = self._failure(design, cause)
        return failed

    def _failure(self, design: int, cause: Failure | None) -> Failure:
        unknowns, (earlier, tried, given) = self._unknowns, self._last[design]
        if cause and not self._passes[design]:
            starts = ", ".join(variable.name for variable in unknowns.variables)
            return Failure(cause.fault, f"{cause.reason} (with {starts} at its start under [loops])")
        unsettled = np.repeat(~self._by_design(self._settled, np.array(design)), unknowns.size)
        worst = int((unsettled * np.abs(given - tried) / (np.abs(given) + np.abs(tried) + 1e-300)).argmax())
        entry = unknowns.entries[worst]
        values = [f"{x[worst]:.7g} {entry.variable.unit}".strip() for x in (earlier, tried, given)]
        values = values[np.isnan(earlier[worst]).astype(int) :]
        reason = f"its last values were {' and '.join(values[:-1])}, which gave {values[-1]}"
        reason += f", and beyond that {cause.reason}" if cause else ""
        return Failure(Fault.ERROR, f"the loop on {entry.column} did not settle: {reason}")
