"""The kinds of model that a study can name, and what they may return."""

import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem

import tradespace
from tradespace import Input, Limit, Output, Problem

EXAMPLES = Path(__file__).parents[2] / "examples"


def sweep(model, **tables):
    study = {"problem": model, "inputs": {"x": {"range": [1, 4]}}, "objectives": {"f": "minimize"}}
    return tradespace.run(study | {"search": {"method": "grid", "budget": 4}} | tables).evaluations


@pytest.mark.parametrize(
    "model",
    [
        lambda x: {"f": x**2},
        lambda x: {"f": math.pow(x, 2)},
        lambda x: {"f": x * x if x > 0 else 0},
        lambda x: {"f": np.prod([x, x])},
        lambda x: {"f": (x**2)[:, None], "history": np.zeros((len(x), 3))},
        lambda x, power=2, table=None: {"f": x**power},
    ],
    ids=["arrays", "math", "branch", "reduction", "column", "defaults"],
)
def test_functions_for_arrays_and_for_numbers_both_work(model):
    table = sweep(model)
    assert table.f.tolist() == [1, 4, 9, 16]
    assert set(table.status) == {"ok"}


def test_a_model_that_works_in_place_cannot_alter_the_table():
    def careless(x):
        x *= 10
        return {"f": x}

    table = sweep(careless)
    assert (table.x.tolist(), table.f.tolist()) == ([1, 2, 3, 4], [10, 20, 30, 40])


def test_a_whole_fixed_number_does_not_overflow():
    inputs = {"x": {"range": [1, 4]}, "modulus": 200_000_000_000}
    assert sweep(lambda x, modulus: {"f": modulus**2 + 0 * x}, inputs=inputs).f[0] == pytest.approx(4e22)


def test_labels_and_a_status_of_the_models_own_are_kept():
    table = sweep(lambda x: {"f": x, "status": np.where(x > 2, "turbulent", "laminar"), "x": -x})
    assert table.model_status.tolist() == ["laminar", "laminar", "turbulent", "turbulent"]
    assert table.x.tolist() == [1, 2, 3, 4]


def test_a_misspelt_output_is_bad_input():
    with pytest.raises(tradespace.InputError, match="no output 'f'; did you mean 'ff'"):
        sweep(lambda x: {"ff": x})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda x: x, "must return a dict"),
        (lambda x: {"f": np.ones((2, len(np.atleast_1d(x))))}, "one real number a design"),
        (lambda x: {"f": x * 1j}, "one real number a design"),
        (lambda x: {"f": x * np.inf}, "f is NaN or infinite"),
        (lambda x: exit(3), "SystemExit"),
    ],
)
def test_unusable_results_fail_with_the_reason(model, message):
    with pytest.raises(tradespace.ModelError, match=message):
        sweep(model)


class Root(Problem):
    inputs = {"x": Input("m", 1.0, min=2)}
    outputs = {"f": Output("m")}
    limits = {"f": Limit("Too long", max=1.2)}

    def evaluate(self, x):
        return {"f": np.sqrt(x.x - 2)}


def test_outside_its_limits_a_design_is_infeasible_even_without_an_answer():
    table = sweep(Root)
    assert table.status.tolist() == ["infeasible", "ok", "ok", "infeasible"]
    assert table.reason.tolist() == ["x is under its limit", "", "", "f is over its limit"]


def test_evaluate_takes_units_and_lists():
    table = tradespace.evaluate(Root, x=["100 cm", 3])
    assert (table.x.tolist(), table.status.tolist(), table.f[1]) == ([1, 3], ["infeasible", "ok"], 1)
    with pytest.raises(tradespace.InputError, match="equally long"):
        tradespace.evaluate("transmission_line", voltage=[1, 2], power=[1, 2, 3])


def test_a_pymoo_problem_is_studied_as_it_is():
    problem = get_problem("bnh")
    table = tradespace.run({"problem": problem, "search": {"method": "sobol", "budget": 64}}).evaluations
    objectives, constraints = problem.evaluate(table[["x1", "x2"]].to_numpy())
    np.testing.assert_array_equal(table[["f1", "f2"]], objectives)
    np.testing.assert_array_equal(table.status == "ok", (constraints <= 0).all(axis=1))


def test_a_mixed_pymoo_problem_keeps_its_names():
    class Mixed(ElementwiseProblem):
        def __init__(self):
            variables = {
                "r": Real(bounds=(0, 1)),
                "n": Integer(bounds=(1, 3)),
                "flip": Binary(),
                "c": Choice(options=["a", "bb"]),
            }
            super().__init__(vars=variables, n_obj=1)

        def _evaluate(self, x, out):
            out["F"] = x["r"] - x["n"] * len(x["c"]) + (x["flip"] is not True)

    best = tradespace.run({"problem": Mixed, "search": {"method": "grid", "budget": 24}}).front.iloc[0]
    assert (best.r, best.n, best.c, best.f1) == (0, 3, "bb", -6)


def test_models_are_found_beside_the_study_and_edits_are_seen(write):
    write("deep/model.py", "from constants import K\ndef f(x): return {'f': K * x}")
    study = write("deep/s.toml", 'problem = "model.py:f"\ninputs.x = 2\nobjectives.f = "minimize"')
    for k in (3, 4):
        write("deep/constants.py", f"K = {k}")
        assert tradespace.run(study).front.f.item() == 2 * k


def test_a_model_is_found_by_module():
    table = tradespace.evaluate("tradespace.problems.transmission_line:TransmissionLine")
    assert table.mass.item() == pytest.approx(19, rel=0.035)


def test_the_beam_example_finds_the_stiffest_section():
    front = tradespace.run(EXAMPLES / "beam" / "beam.toml").front
    assert front.deflection.min() == pytest.approx(1000 / (3 * 200e9 * 0.05 * 0.1**3 / 12), rel=0.01)
    assert front.stress.max() <= 150e6


@pytest.mark.parametrize(
    ("per_design", "per_call", "largest"),
    [(0.1, 0, 256), (0, 5, 4096), (1e-6, 0, 9808)],
    ids=["slow", "start-up", "cheap"],
)
def test_calls_are_kept_short_unless_that_would_waste_time(monkeypatch, per_design, per_call, largest):
    sizes = []
    clock = SimpleNamespace(perf_counter=lambda: per_design * sum(sizes) + per_call * len(sizes))
    monkeypatch.setattr("tradespace.evaluation.backends.caller.time", clock)

    def model(x):
        sizes.append(len(x))
        return {"f": 2 * x}

    table = sweep(model, search={"method": "sobol", "budget": 10_000}, evaluation={"vectorized": True})
    assert (sum(sizes), max(sizes)) == (10_000, largest)
    assert (table.f == 2 * table.x).all()


def larger(a, b):
    return np.max([a, b])


def test_a_reduction_meant_for_numbers_does_not_mix_the_batch():
    def model(x):
        return {"f": x * larger(x, 5 - x)}

    assert sweep(model).f.tolist() == [4, 6, 9, 16]


def test_a_reduction_along_an_axis_keeps_whole_batches():
    sizes = []

    def model(x):
        sizes.append(len(x))
        return {"f": np.max([x, 5 - x], axis=0) + np.stack([x, x], 1).sum(1)}

    table = sweep(model, search={"method": "grid", "budget": 121})
    assert table.f.tolist() == pytest.approx([max(x, 5 - x) + 2 * x for x in table.x])
    assert max(sizes) == 64


def test_a_masked_output_is_a_failure():
    assert sweep(lambda x: {"f": np.ma.log(x - 2.5)}).status.tolist() == ["failed", "failed", "ok", "ok"]
