"""The stage that solves a feedback loop."""

from collections import Counter
from functools import partial

import numpy as np

from tradespace.errors import InputError
from tradespace.evaluation.fixed_points import FixedPoints
from tradespace.evaluation.rows import NO_RESULT, Columns, Failure, Fault, Rows, gather
from tradespace.study.formulas.wiring import Wiring
from tradespace.study.inputs.conditions import holds
from tradespace.study.inputs.variables import Floats
from tradespace.study.inputs.vectors import entry_name
from tradespace.study.parts import Circuit, Feedback

from .stage import Deliver, Gathered, Relay, Shortcut, Stage

#: With one variable, and with several.
_MOST_PASSES = 50, 100
#: How often a design may step back from values at which a model gave no result.
_MOST_RETREATS = 12
_VALUES_SHOWN = 3


class Loop(Stage):
    """Operating cases are solved each on its own, unless one acts on another within the loop."""

    def __init__(self, stage: Stage, circuit: Circuit, wiring: Wiring, unstable: Counter[str]) -> None:
        """`unstable` counts, by variable, the designs that settle where the gain is over 1."""
        self.inner = [Gathered(Shortcut(_Passes(stage, circuit, wiring, unstable), _failed_first))]

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        self.inner[0].submit(rows, deliver)


def _failed_first(rows: Rows) -> tuple[Rows, Rows]:
    failed = rows.having(*NO_RESULT)
    return rows.take(failed), rows.take(~failed)


class _Unknowns:
    """The columns that a loop's variables have, as an array by design, separate problem and variable."""

    def __init__(self, circuit: Circuit, wiring: Wiring) -> None:
        cases = wiring.operating
        apart = not circuit.couples_cases and all(x.name in wiring.differing for x in circuit.variables)
        groups = [[case] for case in range(len(cases))] if apart else [list(range(len(cases)))]
        #: Each unknown's variable, its start, and what follows the variable's name in its column's.
        self.entries: list[tuple[Feedback, float, str]] = []
        for group in groups:
            for variable in circuit.variables:
                differs = variable.name in wiring.differing
                for ending in [cases.entries("")[case] for case in group] if differs else [""]:
                    if isinstance(variable.start, tuple):
                        self.entries += [
                            (variable, x, entry_name(ending, i)) for i, x in enumerate(variable.start)
                        ]
                    else:
                        self.entries.append((variable, variable.start, ending))
        self.problems = len(groups)
        self.size = len(self.entries) // self.problems
        self.names = [variable.name + ending for variable, _, ending in self.entries]

    def solver(self, count: int) -> FixedPoints:
        variables, starts, _ = zip(*self.entries[: self.size], strict=True)
        tolerance, share = np.array([(each.tolerance, each.share) for each in variables]).T
        return FixedPoints(np.tile(starts, (count * self.problems, 1)), tolerance, share)

    def present(self, rows: Rows) -> np.ndarray:
        """Where a model is active that gives the variable."""
        values, found = rows.values, {}
        for variable in {variable for variable, _, _ in self.entries}:
            active = [np.broadcast_to(holds(each, values), len(rows)) for each in variable.when]
            found[variable] = np.any(active, axis=0)
        return np.array([found[variable] for variable, _, _ in self.entries]).T

    def columns(self, values: Floats) -> Columns:
        by_entry = zip(self.entries, np.ascontiguousarray(values.T), strict=True)
        return {name + ending: own for (variable, _, ending), own in by_entry for name in variable.columns}

    def read(self, rows: Rows) -> Floats:
        for (variable, _, _), name in zip(self.entries, self.names, strict=True):
            size = len(variable.start) if isinstance(variable.start, tuple) else 0
            if entry_name(name.rpartition("[")[0] if size else name, size) in rows.columns:
                raise InputError(f"loops.{variable.name}: it is a vector; give start a list, with each entry")
        return np.array([rows.columns[name] for name in self.names], float).T


class _Passes(Stage):
    def __init__(self, stage: Stage, circuit: Circuit, wiring: Wiring, unstable: Counter[str]) -> None:
        self.inner, self._unknowns, self._unstable = [stage], _Unknowns(circuit, wiring), unstable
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

    def __init__(self, rows: Rows, unknowns: _Unknowns, unstable: Counter[str]) -> None:
        self._rows, self._unknowns, self._unstable = rows, unknowns, unstable
        self._solver, self._present = unknowns.solver(len(rows)), unknowns.present(rows)
        self._passes, self._retreats = np.zeros((2, len(rows)), int)
        self._settled = np.zeros(len(rows) * unknowns.problems, bool)
        #: The last values that went in, and then the last that came out.
        self._last = np.full((len(rows), _VALUES_SHOWN, len(unknowns.names)), np.nan)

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
            self._unstable[unknowns.entries[0][0].name] += count
        passes = self._passes[designs]
        hopeless = ~settled & (
            (passes == 0)
            | (passes >= _MOST_PASSES[unknowns.size > 1])
            | (self._retreats[designs] > _MOST_RETREATS)
        )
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
                cause = Failure(
                    Fault.ERROR, f"{self._unknowns.names[np.isfinite(own).argmin()]} is NaN or infinite"
                )
            failed.failures[design] = self._failure(design, cause)
        return failed

    def _failure(self, design: int, cause: Failure | None) -> Failure:
        names, last = self._unknowns.names, self._last[design]
        if cause and not self._passes[design]:
            starts = ", ".join(dict.fromkeys(variable.name for variable, _, _ in self._unknowns.entries))
            return Failure(cause.fault, f"{cause.reason} (with {starts} at its start under [loops])")
        gaps = np.abs(last[-1] - last[-2]) / (np.abs(last[-2:]).max(axis=0) + 1e-300)
        worst = int(
            (
                gaps * ~np.repeat(self._by_design(self._settled, np.array(design)), self._unknowns.size)
            ).argmax()
        )
        earlier, tried, given = last[:, worst]
        values = f"{earlier:.7g}, " * bool(np.isfinite(earlier)) + f"{tried:.7g}, which gave {given:.7g}"
        unit = self._unknowns.entries[worst][0].unit
        values += f", in {unit}" * bool(unit)
        ending = f", and beyond that {cause.reason}" if cause else ""
        return Failure(
            Fault.ERROR, f"the loop on {names[worst]} did not settle: its last values were {values}{ending}"
        )
