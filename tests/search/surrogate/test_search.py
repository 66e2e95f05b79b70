"""The method `surrogate` on problems with known answers."""

import numpy as np
import pytest
from search.driving import cube, in_batches, in_slots, judged

import tradespace
from tradespace.search.contract import Task
from tradespace.search.space.cube import Space
from tradespace.search.surrogate import response
from tradespace.search.surrogate.history import MOST_ROWS
from tradespace.search.surrogate.method import Surrogate
from tradespace.search.surrogate.share import surrogate_share
from tradespace.study.inputs.variables import Options, Range


def bowl(points, centre=0.3):
    return np.hypot(1, 4 * np.linalg.norm(points - centre, axis=1))


def searched(model, dimensions, budget, objectives=1, constraints=0, **more):
    return in_batches(Surrogate(Task(cube(dimensions), objectives, constraints, 1, **more)), model, budget)


def test_a_cantilever_comes_within_half_a_percent_in_30_evaluations():
    def cantilever(width, height):
        mass = 2700 * width * height
        frequency = 1.8751**2 / (2 * np.pi) * min(width, height) * (69e9 / 12 / 2700) ** 0.5
        return {"mass": mass, "deflection": 4000 / (69e9 * width * height**3), "frequency": frequency}

    study = {
        "problem": cantilever,
        "inputs": {"width": {"range": [0.005, 0.05]}, "height": {"range": [0.02, 0.12]}},
        "objectives": {"mass": "minimize"},
        "constraints": {"deflection": {"max": 0.01}, "frequency": {"min": 15}},
        "search": {"method": "surrogate", "budget": 30},
    }
    assert tradespace.run(study).front["mass"].iloc[0] == pytest.approx(3.377, rel=0.005)


@pytest.mark.parametrize("failure", ["nan", "penalty", "pass or fail"])
def test_it_learns_where_the_model_has_no_answer(failure):
    def model(points):
        bad = points.sum(axis=1) < 0.8
        if failure == "pass or fail":
            return judged([bowl(points)], [bad - 0.5])
        return judged([np.where(bad, np.nan if failure == "nan" else 1e9, bowl(points))])

    # About one run in five finds the edge late.
    tasks = [Task(cube(2), 1, int(failure == "pass or fail"), seed) for seed in (1, 2, 3)]
    points = np.array([in_batches(Surrogate(task), model, 48) for task in tasks])
    good = points.sum(axis=2) >= 0.8
    bests = [bowl(own[works]).min() for own, works in zip(points, good, strict=True)]
    assert np.median(bests) == pytest.approx(bowl(np.array([[0.4, 0.4]]))[0], rel=0.03)
    assert good[:, 16:].mean() > 0.4


def test_a_failed_designs_constraint_shows_the_way():
    def model(points):
        excess = np.linalg.norm(points - 0.8, axis=1) - 0.1
        return judged([np.where(excess > 0, np.nan, points[:, 0])], [excess])

    assert (model(searched(model, 4, 40, constraints=1)).violation == 0).any()


def test_an_equality_of_outputs_is_met():
    def model(points):
        residual = np.exp(points[:, 0]) * points[:, 1] - 1
        return judged([points.sum(axis=1)], [-residual - 1e-4, residual - 1e-4])

    def bowl_on_curve(points):
        return model(points)._replace(objectives=((points - [0.5, np.exp(-0.5)]) ** 2).sum(axis=1)[:, None])

    outcome = bowl_on_curve(searched(bowl_on_curve, 2, 40, constraints=2, equalities=((0, 1),)))
    assert outcome.objectives[outcome.violation == 0].min() < 1e-4


def test_noise_does_not_keep_it_from_the_optimum():
    rng = np.random.default_rng(0)
    points = searched(lambda x: judged([bowl(x) + rng.normal(0, 0.1, len(x))]), 2, 56, noisy=True)
    assert np.median(bowl(points[-16:])) < 1.15


def test_both_pieces_of_a_broken_front_are_found():
    def model(points):
        x = points[:, 0]
        return judged([x, 1 - x + 3 * points[:, 1] + 1.5 * np.exp(-(((x - 0.55) / 0.15) ** 2))])

    points = searched(model, 2, 48, objectives=2)
    on_front = points[points[:, 1] < 0.01, 0]
    assert (on_front < 0.3).sum() > 4 and (on_front > 0.8).sum() > 4


def test_five_objectives_are_led_onto_their_front():
    def model(points):
        shares = points[:, :5] + 0.1
        return judged(list((shares / shares.sum(axis=1, keepdims=True) * (1 + points[:, 5:])).T))

    assert np.median(searched(model, 6, 40, objectives=5)[-16:, 5]) < 0.05


def test_a_catalogues_columns_lead_to_the_best_of_2000_parts():
    parts = np.random.default_rng(0).random((2000, 3))
    space = Space({"part": Options(tuple(f"p{n}" for n in range(2000)))}, likenesses={"part": parts})

    def model(points):
        return judged([bowl(parts[space.variables[0].level(points[:, 0])])])

    points = in_batches(Surrogate(Task(space, 1, 0, 1)), model, 40)
    assert model(points).objectives.min() <= np.sort(bowl(parts))[2]


def test_only_admissible_designs_are_proposed_even_where_they_are_rare():
    def screen(points):
        return np.maximum(np.linalg.norm(points - 0.7, axis=1) - 0.08, 0)

    search = Surrogate(Task(cube(4), 1, 0, 1, screen=screen))
    for _ in range(3):
        points = search.ask(100)
        assert len(points) == 8 and not screen(points).any()
        search.tell(points, judged([bowl(points)]))


def test_pending_designs_are_never_repeated_and_slots_stay_busy():
    space = Space({"n": Range(1, 30, step=1), "m": Range(1, 30, step=1)})
    points, busy = in_slots(Surrogate(Task(space, 1, 0, 1)), lambda x: judged([bowl(x)]), 48, slots=12)
    assert len(np.unique(points, axis=0)) == 48 and busy > 0.999
    assert bowl(points).min() < 1.01


def test_results_outside_the_ranges_teach_but_are_not_proposed():
    search, outside = Surrogate(Task(cube(2), 1, 0, 1)), np.random.default_rng(0).uniform(1, 2, (12, 2))
    search.inform(outside, judged([((outside - 0.25) ** 2).sum(axis=1)]))
    points = search.ask(10, 4)
    assert ((points >= 0) & (points <= 1)).all()
    assert np.linalg.norm(points - 0.25, axis=1).min() < 0.02


def notch(points):
    """0 at 0.6 on each axis, and a plateau at 1 from a few hundredths away."""
    return 1 - np.exp(-(((points - 0.6) / 0.015) ** 2).sum(axis=1))


def test_a_baseline_in_a_narrow_notch_is_refined():
    def model(x, y, n, kind):
        return {"f": notch(np.array([[x, y, n / 1000]]))[0] + (kind != "b")}

    real, whole = {"range": [0, 1]}, {"range": [0, 1000], "integer": True}
    study = {
        "problem": model,
        "inputs": {"x": real, "y": real, "n": whole, "kind": {"choices": ["a", "b", "c"]}},
        "objectives": {"f": "minimize"},
        "baselines": {"today": {"x": 0.61, "y": 0.595, "n": 607, "kind": "b"}},
        "search": {"budget": 56},
    }
    assert tradespace.run(study).front["f"].iloc[0] < 0.01


def test_a_thin_feasible_strip_is_followed_from_a_given_design_as_slots_come_free():
    def model(points):
        return judged([points[:, 0]], [notch(points[:, 1:] + 0.2 * (points[:, :1] - 0.5)) - 0.5])

    search, given = Surrogate(Task(cube(3), 1, 1, 1)), np.array([[0.5, 0.6, 0.6]])
    search.tell(given, model(given))
    points, busy = in_slots(search, model, 48, slots=4)
    assert points[model(points).violation == 0, 0].min() < 0.4
    assert len(np.unique(points, axis=0)) == 48 and busy > 0.999


def test_the_last_of_the_budget_goes_to_the_winner_by_worth():
    def model(x, y, z):
        return {"cost": x**2 + y**2 + z**2, "gain": -((x - 1) ** 2 + (y - 1) ** 2 + (z - 1) ** 2)}

    study = {
        "problem": model,
        "inputs": {name: {"range": [-1, 2]} for name in "xyz"},
        "objectives": {"cost": "minimize", "gain": "maximize"},
        "score": {"worth": {"cost": 1, "gain": 3}},
        "search": {"budget": 40},
    }
    # cost - gain / 3 is least where every input is 1/4.
    front = tradespace.run(study).front
    assert (front["cost"] - front["gain"] / 3).min() == pytest.approx(0.75, abs=1e-6)


def test_worth_changes_nothing_in_the_opening_of_a_larger_budget():
    def opening(worth):
        search = Surrogate(Task(cube(2), 2, 0, 1, worth=worth))
        search.budget = 500
        for remaining in (500, 492):
            points = search.ask(remaining)
            search.tell(points, judged([bowl(points), bowl(points, 0.8)]))
        return points

    np.testing.assert_array_equal(opening(np.array([1.0, 2.0])), opening(None))


def test_the_fit_stays_small_with_a_thousand_results(monkeypatch):
    sizes, fit = [], response.Response.fit
    monkeypatch.setattr(
        response.Response, "fit", lambda self, x, *rest: sizes.append(len(x)) or fit(self, x, *rest)
    )
    search, known = Surrogate(Task(cube(4), 1, 0, 1)), np.random.default_rng(0).random((1000, 4))
    search.tell(known, judged([bowl(known)]))
    assert bowl(search.ask(8)).min() < 1.005 < bowl(known).min()
    assert sizes == [MOST_ROWS]


@pytest.mark.parametrize("value", [1.0, np.nan])
def test_a_model_that_shows_nothing_still_gets_new_designs(value):
    points = searched(lambda x: judged([np.full(len(x), value)]), 2, 32)
    assert len(np.unique(points, axis=0)) == 32


def test_its_share_of_a_budget_falls_gradually_and_ends_before_the_thousands():
    shares = [surrogate_share(budget) for budget in range(1, 3001)]
    assert abs(np.diff(shares)).max() <= 16 and shares[99] == 100 and not any(shares[1999:])
