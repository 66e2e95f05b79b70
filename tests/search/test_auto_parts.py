"""What the default search promises whatever it is told, and its SQP against SciPy's."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

from tradespace.search.auto.front_mesh import Cells
from tradespace.search.contract import Task
from tradespace.search.local.descent import Descent
from tradespace.search.local.ground import Ground
from tradespace.search.methods import start_search
from tradespace.search.space.cube import Space
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Options, Range

pytestmark = pytest.mark.usefixtures("auto_only_evolves")

VARIABLES = [
    Range(0, 1),
    Range(1e-3, 1e3, log=True),
    Range(1, 9, step=1, integer=True),
    Range(1, 500, log=True, step=1, integer=True),
    Options(("a", "b", "c")),
]
LANDSCAPES = {
    "smooth": lambda values: values,
    "flat": np.zeros_like,
    "terraced": np.round,
    "vast": lambda values: 1e300 * np.tanh(values),
    "minute": lambda values: 1e-300 * values,
    "rough": lambda values: np.sin(1e9 * values),
}


def proposals(task, budget, landscape, failing):
    search, batches = start_search("auto", task, budget), []
    mixing = np.random.default_rng(0).normal(size=(task.space.dimensions, task.objectives + task.constraints))
    while (spent := sum(map(len, batches))) < budget and len(points := search.ask(budget - spent)):
        values = LANDSCAPES[landscape](np.sin((points[..., None] * mixing).sum(axis=1) * 3))
        values[points[:, 0] < failing] = np.nan
        constraints = values[:, task.objectives :].clip(-1e30, 1e30)
        violation = np.where(points[:, 0] < failing, np.inf, np.fmax(constraints, 0).sum(axis=1))
        search.tell(points, Outcome(values[:, : task.objectives], constraints, violation))
        batches.append(points.copy())
    return np.concatenate(batches)


@settings(max_examples=60, deadline=None)
@given(
    variables=st.lists(st.sampled_from(VARIABLES), min_size=1, max_size=6),
    objectives=st.integers(1, 5),
    constraints=st.integers(0, 3),
    population=st.sampled_from([None, 3, 40]),
    budget=st.integers(201, 600),
    landscape=st.sampled_from(list(LANDSCAPES)),
    failing=st.sampled_from([0, 0.5, 0.98, 2]),
)
def test_it_spends_the_budget_on_distinct_designs_in_the_cube_and_replays(
    variables, objectives, constraints, population, budget, landscape, failing
):
    space = Space({f"x{axis}": variable for axis, variable in enumerate(variables)})
    task = Task(space, objectives, constraints, seed=1, population=population)
    points = proposals(task, budget, landscape, failing)
    assert ((points >= 0) & (points <= 1)).all()
    assert (
        len(set(zip(*space.decode(points).values(), strict=True))) == len(points) >= min(budget, space.size)
    )
    np.testing.assert_array_equal(points, proposals(task, budget, landscape, failing))


@pytest.mark.parametrize("hasty", [False, True])
@pytest.mark.parametrize("size", [1, 4, 20])
def test_descents_in_lockstep_end_where_scipy_does(size, hasty):
    rng = np.random.default_rng(size)
    centre, normals = rng.uniform(-0.5, 1.5, size), rng.normal(size=(3, size))
    limits = normals.sum(axis=1) / 2 + 0.1

    def objective(x):
        return np.cosh(2 * (x - centre)).sum(axis=-1)

    ground = Ground(np.zeros(size), np.ones(size))
    descent = Descent(ground, rng.random((5, size)), np.full(5, 1e-10), np.full(5, 100), hasty)
    with pytest.raises(StopIteration), np.errstate(all="ignore"):
        _, points = next(asking := descent.run())
        while True:
            _, points = asking.send(np.dstack([objective(points), points @ normals.T - limits]))
    linear = LinearConstraint(normals, ub=limits)
    peer = minimize(objective, np.full(size, 0.5), bounds=[(0, 1)] * size, constraints=linear, tol=1e-12)
    assert objective(descent.ends) == pytest.approx(peer.fun, rel=1e-7)
    assert (descent.ends @ normals.T <= limits).all()


def test_cells_pass_over_designs_that_lag_behind_their_neighbours():
    along = np.linspace(0, 1, 101)
    values = np.column_stack([along, 1 - along]) + 1
    values[1::2] += 0.004
    cells = Cells(np.arange(101), values, np.zeros(101, int), np.random.default_rng(0))
    assert set(cells.draw(500).ravel()) == set(range(0, 101, 2))


THREADS_SCRIPT = """
import hashlib, tradespace
from pymoo.problems import get_problem
for name, size in (("rosenbrock", 6), ("zdt1", 120)):
    study = dict(problem=get_problem(name, n_var=size), search=dict(budget=2000))
    print(hashlib.sha256(tradespace.run(study).evaluations.filter(like="x").to_numpy().tobytes()).hexdigest())
"""


def test_the_number_of_blas_threads_does_not_change_the_table():
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", THREADS_SCRIPT],
            stdout=subprocess.PIPE,
            env=os.environ | {"OMP_NUM_THREADS": threads, "OPENBLAS_NUM_THREADS": threads},
        )
        for threads in ("1", "4")
    ]
    one, several = (run.communicate()[0].split() for run in runs)
    assert len(one) == 2
    assert one == several
