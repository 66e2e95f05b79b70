"""The method `gradient`, and `auto` on many smooth inputs, against closed forms."""

import numpy as np
import pandas as pd
import pytest

import tradespace

SIZE = 20
LOADS = np.linspace(1, 3, SIZE)
#: With only the sag limited, each area goes as the root of its load, and the mass is (Σ √load)² / sag.
LEAST_MASS = np.sqrt(LOADS).sum() ** 2 / 10


def bars(area):
    return {"mass": area.sum(axis=-1), "sag": (LOADS / area).sum(axis=-1), "stress": LOADS / area}


def sizing(model=bars, area=None, budget=400, **tables):
    return {
        "problem": model,
        "inputs": {"area": {"range": [0.1, 20], "size": SIZE} | (area or {})},
        "objectives": {"mass": "minimize"},
        "constraints": {"sag": {"max": 10}},
        "search": {"method": "gradient", "budget": budget},
    } | tables


def least(result, name="mass"):
    return result.front[name].min()


@pytest.mark.parametrize("method", ["gradient", "auto"])
@pytest.mark.parametrize(
    "area", [{}, {"scale": "log"}, {"range": [0.1, 5]}], ids=["plain", "log", "infeasible"]
)
def test_it_sizes_twenty_bars_and_says_that_it_converged(method, area):
    result = tradespace.run(sizing(area=area, search={"method": method, "budget": 400}))
    assert least(result) == pytest.approx(LEAST_MASS, rel=1e-3)
    [ending] = result.convergence
    assert ending["state"] == "converged" and "local" in ending["reason"]


def test_every_entry_of_a_vector_constraint_binds():
    result = tradespace.run(sizing(constraints={"stress": {"max": 2}}, budget=200))
    np.testing.assert_allclose(result.front.filter(like="area").iloc[0], LOADS / 2, rtol=1e-3)


def test_the_differences_go_as_one_batch():
    sizes = []

    def model(area):
        sizes.append(len(area))
        return bars(area)

    tradespace.run(sizing(model, budget=200, evaluation={"vectorized": True}))
    assert sum(size for size in sizes if size >= SIZE) > 150


def test_a_constraint_on_inputs_is_followed_and_never_broken():
    def model(area):
        assert (area.sum(axis=-1) <= 50 * (1 + 1e-9)).all()
        return bars(area)

    tables = {"derived": {"total": "sum(area)"}, "constraints": {"total": {"max": 50}}}
    result = tradespace.run(sizing(model, objectives={"sag": "minimize"}, **tables))
    assert least(result, "sag") == pytest.approx(10 * LEAST_MASS / 50, rel=1e-3)
    assert (result.evaluations["status"] == "ok").all()


@pytest.mark.parametrize("method", ["gradient", "auto"])
def test_a_formula_of_inputs_that_binds_does_not_stall_the_search(method):
    study = {
        "problem": lambda width, height: {"mass": width * height, "sag": 1 / (width * height**3)},
        "inputs": {"width": {"range": [0.05, 2]}, "height": {"range": [0.05, 5]}},
        "derived": {"aspect": "height / width"},
        "objectives": {"mass": "minimize"},
        "constraints": {"aspect": {"max": 4}, "sag": {"max": 1}},
        "search": {"method": method, "budget": 600 if method == "gradient" else 1500, "seed": 5},
    }
    # Both bind, so height⁴ = 4 and the mass is height² / 4.
    assert least(tradespace.run(study)) == pytest.approx(0.5, rel=1e-4)


def test_designs_that_fail_by_chance_do_not_stop_it():
    def model(area):
        fails = np.modf(1e7 * np.sqrt(area @ LOADS))[0] < 0.05
        return {
            name: np.where(fails, np.nan, values) for name, values in bars(area).items() if name != "stress"
        }

    result = tradespace.run(sizing(model, budget=600))
    assert (result.evaluations["status"] == "failed").sum() > 10
    assert least(result) == pytest.approx(LEAST_MASS, rel=1e-3)


@pytest.mark.parametrize(("digits", "within"), [(7, 1e-3), (5, 1e-3), (4, 1e-2)])
def test_outputs_that_are_printed_to_few_digits(digits, within):
    def model(area):
        return {name: float(f"{bars(area)[name]:.{digits}g}") for name in ("mass", "sag")}

    result = tradespace.run(sizing(model, budget=600, evaluation={"vectorized": False}))
    assert least(result) == pytest.approx(LEAST_MASS, rel=within)


def test_a_ratio_that_the_model_returns_is_not_taken_for_noise():
    study = {
        "problem": lambda w, h: {"mass": w * h, "sag": 1 / (w * h**3), "aspect": h / w},
        "inputs": {"w": {"range": [0.1, 2]}, "h": {"range": [0.25, 5]}},
        "objectives": {"mass": "minimize"},
        "constraints": {"aspect": {"max": 4}, "sag": {"max": 1}},
        "search": {"method": "gradient", "budget": 30},
    }
    assert least(tradespace.run(study)) == pytest.approx(0.5, rel=1e-3)


def two_dips(x, y):
    """0 at (0.9, 0.9) in a narrow dip, and 0.5 at (0.4, 0.4) in a wide one."""
    return {"f": np.minimum(0.5 + (x - 0.4) ** 2 + (y - 0.4) ** 2, 20 * ((x - 0.9) ** 2 + (y - 0.9) ** 2))}


DIPS = {
    "problem": two_dips,
    "inputs": {name: {"range": [0, 1]} for name in "xy"},
    "objectives": {"f": "minimize"},
}


def test_it_starts_from_the_middle_or_from_what_is_known_and_then_restarts():
    def best(budget, start_from=(), **tables):
        search = {"method": "gradient", "budget": budget}
        return least(tradespace.run(DIPS | {"search": search} | tables, start_from=start_from), "f")

    assert best(22) == pytest.approx(0.5, abs=1e-4)
    assert best(30, baselines={"old": {"x": 0.85, "y": 0.95}}) < 1e-4
    assert best(30, [pd.DataFrame({"x": [0.85], "y": [0.95], "f": [0.1]})]) < 1e-4
    assert best(600) < 1e-4


def test_an_option_that_wins_only_once_it_is_sized_is_found():
    def model(area, metal):
        stiffness, density = {"light": (1, 1), "stiff": (3, 2.5), "weak": (0.5, 0.7)}[metal]
        return {"mass": density * sum(area), "sag": sum(LOADS[:4] / area) / stiffness}

    study = sizing(model, {"size": 4}, constraints={"sag": {"max": 2}}, evaluation={"vectorized": False})
    study["inputs"]["metal"] = {"choices": ["light", "weak", "stiff"]}
    best = tradespace.run(study).front.iloc[0]
    assert best["metal"] == "stiff"
    assert best["mass"] == pytest.approx(2.5 / 3 * np.sqrt(LOADS[:4]).sum() ** 2 / 2, rel=1e-3)


def test_it_traces_a_front():
    limits = {"sag": {"max": 20}, "mass": {"max": 150}}
    objectives = {"mass": "minimize", "sag": "minimize"}
    front = tradespace.run(sizing(objectives=objectives, constraints=limits, budget=3000)).front
    on_it = front[front["mass"] * front["sag"] < 1.002 * 10 * LEAST_MASS]
    masses = np.sort([LEAST_MASS / 2, *on_it["mass"], 150])
    assert np.diff(masses).max() < 0.12 * np.ptp(masses)


@pytest.mark.parametrize(("method", "budget"), [("gradient", 400), ("auto", 3000)])
def test_the_winner_by_worth_is_the_true_one(method, budget):
    goals = {"objectives": {"mass": "minimize", "sag": "minimize"}, "constraints": {}}
    search = {"method": method, "budget": budget}
    best = tradespace.run(sizing(score={"worth": {"mass": 4, "sag": 1}}, search=search, **goals)).front.iloc[
        0
    ]
    assert best["mass"] / 4 + best["sag"] == pytest.approx(np.sqrt(LOADS).sum(), rel=1e-4)


def test_with_few_inputs_the_end_of_autos_budget_goes_to_the_winner_by_worth():
    study = {
        "problem": lambda x: {"near": (x**2).sum(axis=-1), "far": ((x - 1) ** 2).sum(axis=-1)},
        "inputs": {"x": {"range": [-1, 2], "size": 6}},
        "objectives": {"near": "minimize", "far": "minimize"},
        "score": {"worth": {"near": 1, "far": 3}},
        "search": {"budget": 2000},
    }
    np.testing.assert_allclose(tradespace.run(study).front.filter(like="x").iloc[0], 0.25, atol=1e-3)


def test_auto_leaves_a_rough_model_to_other_methods(command, write):
    write("m.py", "import numpy as np\ndef m(x):\n    return {'f': (x + np.sin(1e6 * x)).sum(axis=-1)}\n")
    write(
        "s.toml",
        """
        problem = "m.py:m"
        inputs = { x = { range = [0, 1], size = 14 } }
        objectives = { f = "minimize" }
        search = { budget = 2000 }
        """,
    )
    assert "gradients" not in command("run", "s.toml", "--no-report").out
    assert "slopes are poor" in command("run", "s.toml", "--no-report", "--set", "search.method=gradient").out


def test_it_is_refused_without_a_continuous_input():
    with pytest.raises(tradespace.InputError, match=r'needs a continuous input.*method = "auto"'):
        tradespace.run(sizing(area={"step": 0.1}))
