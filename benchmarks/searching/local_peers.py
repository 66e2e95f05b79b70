"""SciPy's SLSQP and NLopt's moving asymptotes, as someone who knows them would set them up.

Both work in the unit cube with forward differences, on an objective that starts at 1 and on constraints that
are shares of their limits. Each gives every design's objective in turn, with NaN where it is not feasible.
"""

from contextlib import suppress

import nlopt
import numpy as np
from scipy.optimize import minimize

_STEP = 1e-7
#: They end on a limit and not inside it, so a design this far over one counts as feasible.
_LENIENCE = 1e-4


class _Spent(Exception):
    pass


class Counted:
    """A sizing study as a function of the cube, which counts no design twice."""

    def __init__(self, study, budget):
        self._study, self._budget, self._seen = study, budget, {}
        self.size = sum(each["size"] for each in study["inputs"].values())

    def inputs(self, points):
        ends = np.cumsum([each["size"] for each in self._study["inputs"].values()])
        return {
            name: each["range"][0] + unit * np.ptp(each["range"])
            for (name, each), unit in zip(
                self._study["inputs"].items(), np.split(points, ends, -1), strict=False
            )
        }

    def __call__(self, points):
        if len(self._seen) >= self._budget:
            raise _Spent
        if new := [point for point in points if point.tobytes() not in self._seen]:
            self._seen.update(
                zip((point.tobytes() for point in new), self._judge(np.array(new)), strict=True)
            )
        return np.array([self._seen[point.tobytes()] for point in points])

    def _judge(self, points):
        columns = (inputs := self.inputs(points)) | self._study["problem"](**inputs)
        columns |= {name: eval(text, {}, columns) for name, text in self._study.get("derived", {}).items()}
        shares = [
            (columns[name] - limit) / abs(limit) * (1 if side == "max" else -1)
            for name, sides in self._study["constraints"].items()
            for side, limit in sides.items()
        ]
        return np.column_stack([*(columns[name] for name in self._study["objectives"]), *shares])

    def values(self, point):
        return self(point.clip(0, 1)[None])[0]

    def slopes(self, point):
        steps = np.where(point > 0.5, -_STEP, _STEP)
        here = self.values(point)
        return np.ascontiguousarray((self(point.clip(0, 1) + np.diag(steps)) - here).T / steps)

    @property
    def history(self):
        table = np.array(list(self._seen.values()))
        return np.where(table[:, 1:].max(axis=1) <= _LENIENCE, table[:, 0], np.nan)


def slsqp(model, start):
    first = model.values(start)[0]
    with suppress(_Spent):
        minimize(
            lambda x: model.values(x)[0] / first,
            start,
            jac=lambda x: model.slopes(x)[0] / first,
            method="SLSQP",
            bounds=[(0, 1)] * model.size,
            constraints={
                "type": "ineq",
                "fun": lambda x: -model.values(x)[1:],
                "jac": lambda x: -model.slopes(x)[1:],
            },
            options={"maxiter": 1000, "ftol": 1e-10},
        )
    return model.history


def moving_asymptotes(model, start):
    first = model.values(start)

    def objective(x, gradient):
        if gradient.size:
            gradient[:] = model.slopes(x)[0] / first[0]
        return model.values(x)[0] / first[0]

    def constraints(result, x, gradient):
        if gradient.size:
            gradient[:] = model.slopes(x)[1:]
        result[:] = model.values(x)[1:]

    solver = nlopt.opt(nlopt.LD_MMA, model.size)
    solver.set_lower_bounds(0)
    solver.set_upper_bounds(1)
    solver.set_min_objective(objective)
    solver.add_inequality_mconstraint(constraints, np.full(len(first) - 1, 1e-8))
    solver.set_ftol_rel(1e-8)
    solver.set_maxeval(300)
    solver.set_param("dual_ftol_rel", 1e-9)
    solver.set_param("dual_maxeval", 3000)
    with suppress(_Spent, nlopt.RoundoffLimited, RuntimeError):
        solver.optimize(start)
    return model.history
