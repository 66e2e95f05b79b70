"""The default search on narrow valleys, separate basins, equalities, choices and catalogues."""

import cma
import numpy as np
import pytest
from moocore import hypervolume
from search.driving import cube, in_batches, in_slots, judged

from tradespace.search.auto.covariance import Gaussian
from tradespace.search.contract import Task
from tradespace.search.methods import start_search
from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Options, Range


def evaluated(task, model, budget=2000):
    """The feasible points, and their objectives."""
    points = in_batches(start_search("auto", task, budget), model, budget)
    outcome = model(points)
    return points[outcome.violation == 0], outcome.objectives[outcome.violation == 0]


def valley(points):
    """An ellipsoid with its least at 0.4, whose axes differ a thousandfold and lie askew."""
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(points.shape[1],) * 2))[0]
    return (((points - 0.4) @ turn * np.logspace(0, 3, points.shape[1])) ** 2).sum(axis=1)


def test_its_covariance_adaptation_keeps_pace_with_the_cma_package():
    ours, rng, generations = Gaussian(np.full(5, 0.7), 0.2, 16), np.random.default_rng(1), 0
    while (values := valley(samples := ours.sample(16, rng))).min() > 1e-10:
        ours.update(samples[values.argsort()])
        generations += 1
    theirs = cma.CMAEvolutionStrategy([0.7] * 5, 0.2, {"popsize": 16, "seed": 1, "verbose": -9})
    while (values := valley(np.array(samples := theirs.ask()))).min() > 1e-10:
        theirs.tell(samples, values.tolist())
    assert generations < 1.3 * theirs.countiter


@pytest.mark.parametrize("slots", [None, 32])
def test_it_follows_a_valley_whose_steps_hide_the_gradient(slots):
    def model(points):
        return judged([np.floor(10 * np.log2(valley(points)))])

    search = start_search("auto", Task(cube(4), 1, 0, seed=1), 2500)
    points = in_slots(search, model, 2500, slots)[0] if slots else in_batches(search, model, 2500)
    assert valley(points).min() < (1e-3 if slots else 1e-8)


def test_it_finds_the_best_of_many_basins_of_each_input_behind_a_front():
    def model(points):
        away = 10 * (points[:, 1:] - 0.37)
        distance = (away**2 + 5 * (1 - np.cos(2 * np.pi * away))).sum(axis=1)
        return judged([points[:, 0], 1 - points[:, 0] + distance])

    # The next best basin is 1 further out.
    assert evaluated(Task(cube(6), 2, 0, seed=1), model, 3000)[1].sum(axis=1).min() < 1.01


@pytest.mark.parametrize("equalities", [((0, 1),), ()], ids=["declared", "a narrow band"])
def test_a_front_on_an_equality_of_outputs(equalities):
    def model(points):
        miss = (points**2).sum(axis=1) - 1
        return judged(-points.T[:2], [-miss - 1e-6, miss - 1e-6])

    front = evaluated(Task(cube(4), 2, 2, seed=1, equalities=equalities), model)[1]
    assert hypervolume(front, ref=0) == pytest.approx(np.pi / 4, rel=0.01)


def test_it_polishes_along_a_curved_limit_beyond_which_there_is_no_objective():
    def model(points):
        gap = ((points - 0.6) ** 2).sum(axis=1) - 0.09
        return judged([np.where(gap > 0, np.nan, points.sum(axis=1))], [gap])

    least = evaluated(Task(cube(6), 1, 1, seed=1), model)[1].min()
    assert least == pytest.approx(3.6 - 0.3 * 6**0.5, abs=1e-5)


def test_an_option_that_loses_everywhere_still_gets_its_own_front():
    def model(points):
        poor = points[:, 3] > 0.5
        waste = ((points[:, 1:3] - np.where(poor, 0.8, 0.2)[:, None]) ** 2).sum(axis=1)
        return judged([points[:, 0] ** 2 + poor + waste, (1 - points[:, 0]) ** 2 + poor + waste])

    space = Space({"x": Range(0, 1), "y": Range(0, 1), "z": Range(0, 1), "kind": Options(("good", "poor"))})
    points, values = evaluated(Task(space, 2, 0, seed=1), model, 4000)
    assert hypervolume(values[points[:, 3] > 0.5] - 1, ref=1) == pytest.approx(5 / 6, rel=0.01)


def test_a_catalogues_numbers_lead_to_the_best_of_2000_parts_sooner_than_labels(auto_only_evolves):
    parts = np.random.default_rng(0).random((2000, 3))
    misfit = ((parts - 0.7) ** 2).sum(axis=1)

    def model(points):
        return judged([misfit[(points[:, 0] * 2000).astype(int)]])

    def found(likeness):
        space = Space({"part": Options(tuple(range(2000)))}, likenesses={"part": likeness})
        return sum(
            evaluated(Task(space, 1, 0, seed), model, 200)[1].min() == misfit.min() for seed in range(5)
        )

    assert found(parts) == 5
    assert found(None) <= 2


def test_the_hand_over_from_the_surrogate_repeats_no_pending_design(monkeypatch):
    monkeypatch.setattr("tradespace.search.auto.method.surrogate_share", lambda *_: 24)
    space = Space({"x": Range(0, 1), "n": Range(1, 5, step=1)})
    search = start_search("auto", Task(space, 1, 0, seed=1), 120)
    points, busy = in_slots(search, lambda points: judged([points.sum(axis=1)]), 120, slots=8)
    assert len(np.unique(points, axis=0)) == 120
    assert busy == pytest.approx(1)
    assert "began with the surrogate" in search.note


@pytest.mark.parametrize("screen", [None, lambda points: np.zeros(len(points))])
@pytest.mark.parametrize("step", [None, 0.01])
@pytest.mark.parametrize(
    ("method", "at_first", "at_last"),
    [("auto", False, True), ("tpe", False, False), ("sobol", False, False)]
    + [(method, True, True) for method in ("nsga2", "nsga3", "smsemoa")],
)
def test_a_search_says_whether_it_evolves(monkeypatch, method, at_first, at_last, step, screen):
    monkeypatch.setattr("tradespace.search.auto.method.surrogate_share", lambda *_: 4)
    task = Task(Space(dict.fromkeys("xy", Range(0, 1, step=step))), 2, 0, seed=1, screen=screen)
    search = start_search(method, task, 100)
    search.ask(100, 4)
    assert search.evolves is at_first
    search.ask(96, 4)
    assert search.evolves is at_last


def test_a_small_budget_reaches_a_sliver_that_the_constraints_on_inputs_leave():
    def screen(points):
        return np.maximum(((points - 0.3) ** 2).sum(axis=1) - 0.03**2, 0)

    def model(points):
        return judged([points[:, 0]], [screen(points)])

    points = in_batches(start_search("auto", Task(cube(5), 1, 1, seed=1, screen=screen), 12), model, 12)
    assert len(points) == 12
