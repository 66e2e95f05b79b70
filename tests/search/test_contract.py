"""What every method promises the loop that drives it."""

import numpy as np
import pytest
from moocore import hypervolume
from search.driving import cube, in_batches, in_slots, judged

from tradespace.search.auto.selection import leading
from tradespace.search.contract import Task
from tradespace.search.methods import start_search
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Options, Range

pytestmark = pytest.mark.usefixtures("auto_only_evolves")

LEARNERS = ("auto", "nsga2", "nsga3", "smsemoa", "tpe", "surrogate")
SWEEPS = ("grid", "sobol", "lhs")
STEPS = Space({"a": Range(1, 6, step=1), "b": Range(1, 30, True, 1, True), "c": Options(("p", "q"))})


def trade(points):
    x, waste = points[:, 0], ((points[:, 1:] - 0.3) ** 2).sum(axis=1)
    return judged([x + waste, 1 - np.sqrt(x) + waste])


def distinct(points):
    return len(np.unique(points, axis=0)) == len(points)


def costly(method):
    return method in ("tpe", "surrogate")


@pytest.mark.parametrize("method", LEARNERS + SWEEPS)
def test_it_keeps_every_slot_busy_and_its_front_is_little_worse(method):
    task, budget = Task(cube(3), 2, 0, seed=1), 64 if costly(method) else 512
    slots = 8 if costly(method) else 64
    points, busy = in_slots(start_search(method, task, budget), trade, budget, slots)
    batched = in_batches(start_search(method, task, budget), trade, budget)
    assert busy == pytest.approx(1)
    assert distinct(points) and len(points) == budget
    ours, theirs = (hypervolume(trade(each).objectives, ref=1.1) for each in (points, batched))
    assert ours > 0.96 * theirs


@pytest.mark.parametrize("method", LEARNERS + SWEEPS)
def test_pending_designs_of_a_finite_space_are_not_proposed_again(method):
    budget = 48 if costly(method) else 250
    points, _ = in_slots(start_search(method, Task(STEPS, 2, 0, seed=1), budget), trade, budget, 32)
    assert distinct(points) and len(points) > 0.85 * budget
    np.testing.assert_array_equal(points, STEPS.snap(points))


@pytest.mark.parametrize("method", LEARNERS)
def test_told_designs_are_starts_and_are_not_proposed_again(method):
    def bowl(points):
        return judged([((points - 0.3) ** 2).sum(axis=1)])

    known = np.random.default_rng(0).random((30_000, 4))
    search = start_search(method, Task(cube(4), 1, 0, seed=1), 300)
    for part in (known[5:], known[:10]):
        search.tell(part, bowl(part))
    first = search.ask(300)
    assert distinct(np.concatenate([known, first]))
    # A random design averages 4 × (1/12 + 0.2²) = 0.49.
    assert np.median(bowl(first).objectives) < 0.15


@pytest.mark.parametrize("method", LEARNERS)
def test_results_may_come_back_in_any_order_and_grouping_among_others(method):
    rng, search = np.random.default_rng(0), start_search(method, Task(STEPS, 2, 0, 1, population=12), 300)
    seen = np.empty((0, 3))
    for _ in range(5):
        points = search.ask(300 - len(seen))
        seen = np.concatenate([seen, points])
        assert len(points) and distinct(seen)
        others = STEPS.snap(rng.random((6, 3)))
        for part in np.array_split(rng.permutation(np.concatenate([points, others])), 3):
            search.tell(part, trade(part))
        seen = np.unique(np.concatenate([seen, others]), axis=0)


@pytest.mark.parametrize("method", LEARNERS + SWEEPS)
def test_screened_designs_cost_no_budget(method):
    def screen(points):
        return np.maximum(points[:, 1] - points[:, 0], 0)

    def model(points):
        return judged([points[:, 0], 1 - points[:, 1]], [points[:, 1] - points[:, 0]])

    budget = 49 if costly(method) else 400
    points = in_batches(start_search(method, Task(cube(2), 2, 1, 1, screen=screen), budget), model, budget)
    # A grid keeps its 20 × 20 plan, of which a triangle is left.
    assert len(points) == (210 if method == "grid" else budget)
    assert distinct(points)


def test_tpe_proposes_only_what_passes_the_screen():
    search = start_search("tpe", Task(cube(2), 2, 0, 1, screen=lambda x: np.maximum(x[:, 0] - 0.1, 0)), 40)
    for _ in range(4):
        points = search.ask(40)
        assert (points[:, 0] <= 0.1).all()
        search.tell(points, trade(points))


@pytest.mark.parametrize("method", LEARNERS)
def test_the_constraints_of_failed_designs_show_the_way(method):
    def model(points):
        gap = ((points - 0.8) ** 2).sum(axis=1) - radius**2
        return judged([np.where(gap > 0, np.nan, points.sum(axis=1))], [gap])

    # Random designs would hit the ball once in 50 runs, or for the costly methods once in 5.
    budget, radius = (100, 0.08) if costly(method) else (600, 0.02)
    task = Task(cube(3), 1, 1, seed=2, population=None if costly(method) else 20)
    assert (model(in_batches(start_search(method, task, budget), model, budget)).violation == 0).any()


def test_smsemoa_copes_with_eight_objectives():
    def model(points):
        return judged([np.abs(points[:, 0] - corner) + points[:, 1] for corner in np.linspace(0, 1, 8)])

    search = start_search("smsemoa", Task(cube(2), 8, 0, seed=1, population=40), 400)
    assert np.median(in_batches(search, model, 400)[-40:, 1]) < 0.05
    assert "sampling" in search.note


def test_the_leading_designs_hold_both_ends_and_most_of_the_hypervolume():
    outcome = trade(np.random.default_rng(0).random((20_000, 3)))
    kept = outcome.objectives[leading(outcome, 100)]
    assert len(kept) == 100
    np.testing.assert_array_equal(kept.min(axis=0), outcome.objectives.min(axis=0))
    assert hypervolume(kept, ref=1.1) > 0.98 * hypervolume(outcome.objectives, ref=1.1)


@pytest.mark.parametrize("method", ["auto", "nsga2", "tpe", "surrogate"])
def test_a_taper_is_found_though_no_random_design_is_sorted(method):
    def screen(points):
        return np.maximum(-np.diff(points), 0).sum(axis=1)

    first = start_search(method, Task(cube(12), 1, 1, seed=1, screen=screen), 40).ask(40)
    assert len(first) > 1 and (np.diff(first) >= 0).all()


@pytest.mark.parametrize("method", ["nsga2", "tpe"])
def test_an_equality_of_outputs_is_met(method):
    def model(points):
        miss = 16 * points.prod(axis=1) - 2
        return judged([4 * points.sum(axis=1)], [-miss - 1e-4, miss - 1e-4])

    budget = 80 if costly(method) else 800
    search = start_search(method, Task(cube(2), 1, 2, seed=1, equalities=((0, 1),)), budget)
    outcome = model(in_batches(search, model, budget))
    assert outcome.objectives[outcome.violation == 0].min() == pytest.approx(8**0.5, rel=0.02)
