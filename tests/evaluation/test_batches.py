"""A design's result is what the model gives for that design alone, however it is called."""

import functools
import json
import math
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.core.problem import Problem as PymooProblem

import tradespace
from tradespace import Input, Output, Problem

UNIT = {"range": [0, 1]}


def study(model, inputs, budget=200, method="lhs", **tables):
    search = {"method": method, "budget": budget}
    return {"problem": model, "inputs": inputs, "objectives": {"f": "minimize"}, "search": search} | tables


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def assert_rows_are_direct_calls(model, table, names):
    direct = [float(model(**row)["f"]) for row in table[list(names)].to_dict("records")]
    assert set(table.status) == {"ok"}
    assert table.f.tolist() == pytest.approx(direct, rel=1e-12)


def alias(a, b):
    total = a
    total += b
    return {"f": np.log(total / a)}


def penalty_for_all(a, b):
    return {"f": a + b + 1000 * np.any(np.array([a, b]) > 1.9)}


def larger(a, b, k=1.0):
    return {"f": a + b + k * np.max([a, b])}


class Simulation:
    def run(self, a, b):
        return larger(a, b)


def springs(a, b):
    return {"f": np.linalg.solve(np.array([[a + b, -b], [-b, b]]), [0.0, 1.0])[1]}


def offset(a, b):
    return {"f": 1e6 + 0.1 * (a - np.mean(a)) + 0.01 * b}


def added_truths(a, b):
    return {"f": (a > 1.2) + (b > 1.2)}


@pytest.mark.parametrize(
    "model",
    [
        alias,
        penalty_for_all,
        functools.partial(larger, k=2.0),
        Simulation().run,
        springs,
        added_truths,
        offset,
    ],
    ids=["alias", "any", "partial", "method", "linalg", "truths", "offset"],
)
def test_code_that_is_right_for_numbers_gives_right_rows_and_says_how(model, tmp_path):
    inputs = {name: {"range": [1, 2]} for name in "ab"}
    table = tradespace.run(study(model, inputs), tmp_path, report=False).evaluations
    assert len(table) == 200
    assert_rows_are_direct_calls(model, table, "ab")
    assert any("one design a call" in note for note in summary(tmp_path)["notes"])


def test_whole_numbers_do_not_overflow():
    described = study(
        lambda bits: {"f": -bits, "states": 2**bits}, {"bits": {"range": [8, 80], "integer": True}}
    )
    assert tradespace.run(described | {"constraints": {"states": {"max": 1e12}}}).front.bits.item() == 39


def test_true_and_true_make_two():
    described = study(
        lambda a, b, c: {"pumps": a + b + c, "f": 3 * a + 2 * b + c},
        {name: {"choices": [False, True]} for name in "abc"},
        constraints={"pumps": {"min": 2}},
    )
    assert tradespace.run(described).front.f.item() == 3


def test_each_design_gets_its_own_random_draw(tmp_path):
    rng = np.random.default_rng(0)
    described = study(lambda x: {"f": x + rng.normal()}, {"x": UNIT})
    table = tradespace.run(described, tmp_path, report=False).evaluations
    assert (table.f - table.x).round(9).nunique() == 200
    assert any("repeats" in note for note in summary(tmp_path)["notes"])


class Normalising(Problem):
    inputs = {"x": Input()}
    outputs = {"f": Output()}

    def evaluate(self, x):
        return {"f": x.x + x.x.mean()}


class NormalisingPymoo(PymooProblem):
    def __init__(self):
        super().__init__(n_var=1, n_obj=1, xl=0, xu=1)

    def _evaluate(self, x, out):
        out["F"] = x[:, 0] + x.mean()


def test_a_model_for_arrays_is_held_to_a_batch_of_one():
    for model in (Normalising, lambda x: {"f": x + x.sum() / len(x)}):
        table = tradespace.run(study(model, {"x": UNIT})).evaluations
        assert table.f.tolist() == pytest.approx((2 * table.x).tolist())
    table = tradespace.run(
        {"problem": NormalisingPymoo, "search": {"method": "lhs", "budget": 50}}
    ).evaluations
    assert table.f1.tolist() == pytest.approx((2 * table.x1).tolist())


@pytest.mark.parametrize("budget", [10, 50, 200])
def test_a_negated_mask_keeps_the_meaning_that_it_has_for_arrays(budget):
    def model(x, n, flag):
        return {"f": np.where(~(x > 0.5), 1, 0) + np.where(~(n > 2), 2, 0) + np.where(~flag, 4, 0)}

    inputs = {"x": UNIT, "n": {"range": [1, 4], "integer": True}, "flag": {"choices": [False, True]}}
    table = tradespace.run(study(model, inputs, budget)).evaluations
    assert table.f.tolist() == ((table.x <= 0.5) + 2 * (table.n <= 2) + 4 * ~table.flag).tolist()


@pytest.mark.parametrize("stored", [False, True])
def test_a_fault_that_shows_only_near_the_optimum_has_every_row_redone(stored, tmp_path):
    def model(x, y):
        distance = (x - 0.3) ** 2 + (y - 0.6) ** 2
        return {"f": distance - 5 * np.any(distance < 1e-8)}

    described = study(model, {"x": UNIT, "y": UNIT}, 2000, "auto")
    result = tradespace.run(described, tmp_path if stored else None, report=False)
    assert result.front.f.item() < -4
    assert_rows_are_direct_calls(model, result.evaluations, "xy")
    assert not stored or len(tradespace.load(tmp_path).evaluations) == len(result.evaluations) <= 2000


def test_a_branch_that_only_numbers_can_take_fails_no_design():
    def model(x):
        return {"f": math.fsum([x, 1]) if np.any(abs(x - 0.4) < 0.02) else x + 1}

    assert_rows_are_direct_calls(model, tradespace.run(study(model, {"x": UNIT})).evaluations, "x")


@pytest.mark.parametrize(("budget", "most"), [(10, 0), (100, 0), (150, 6), (500, 7), (5000, 50)])
def test_checks_are_few_and_counted(budget, most, tmp_path):
    sizes = []

    def model(x, y):
        sizes.append(np.size(x))
        return {"f": (x - 0.3) ** 2 + y}

    table = tradespace.run(
        study(model, {"x": UNIT, "y": UNIT}, budget, "auto" if budget > 1000 else "nsga2"),
        tmp_path,
        report=False,
    ).evaluations
    assert len(table) == budget
    assert sum(sizes) - budget == summary(tmp_path)["checks"] <= most


@pytest.mark.parametrize("vectorized", [True, False])
def test_the_study_can_skip_the_test(vectorized):
    kinds = []

    def model(x):
        kinds.extend([type(x)] * np.size(x))
        return {"f": x}

    tradespace.run(study(model, {"x": UNIT}, evaluation={"vectorized": vectorized}))
    assert kinds == [np.ndarray if vectorized else float] * 200


def test_a_slow_function_is_called_once_for_each_design(monkeypatch):
    monkeypatch.setattr("tradespace.evaluation.batching.SLOW_SECONDS", 0.002)
    seen = []

    def model(x):
        seen.append(x)
        time.sleep(0.002)
        return {"f": x}

    table = tradespace.run(study(model, {"x": UNIT}, 30)).evaluations
    assert sorted(seen) == sorted(table.x)


def test_evaluate_gives_each_design_its_own_result():
    values = np.linspace(1, 2, 40)
    assert_rows_are_direct_calls(alias, tradespace.evaluate(alias, a=values, b=values[::-1]), "ab")


STEPS = {
    "sum": lambda t, a, b, n: t + a * b,
    "root": lambda t, a, b, n: np.sqrt(abs(t) + b),
    "math": lambda t, a, b, n: t + math.sin(a),
    "branch": lambda t, a, b, n: t + 1 if a > b else t,
    "max": lambda t, a, b, n: t + np.max([a, b]),
    "mean": lambda t, a, b, n: np.mean([t, b]),
    "norm": lambda t, a, b, n: t + np.linalg.norm([a, b]),
    "dot": lambda t, a, b, n: t + np.dot(a, b),
    "any": lambda t, a, b, n: t + 9 * np.any(a > 1.8),
    "all": lambda t, a, b, n: t + 9 * np.all(b > 1.2),
    "truths": lambda t, a, b, n: t + ((a > 1.3) + (b > 1.3)),
    "power": lambda t, a, b, n: t + 3**n / 1e20,
    "in place": lambda t, a, b, n: alias(a, b)["f"] + t,
}


@settings(max_examples=40)
@given(st.lists(st.sampled_from(sorted(STEPS)), min_size=1, max_size=4), st.integers(0, 99))
def test_every_row_of_a_generated_scalar_model_equals_a_direct_call(steps, seed):
    def model(a, b, n):
        total = 0.5
        for step in steps:
            total = STEPS[step](total, a, b, n)
        return {"f": total}

    inputs = {"a": {"range": [1, 2]}, "b": {"range": [1, 2]}, "n": {"range": [1, 45], "integer": True}}
    described = study(model, inputs) | {"search": {"method": "lhs", "budget": 120, "seed": seed}}
    assert_rows_are_direct_calls(model, tradespace.run(described).evaluations, inputs)
