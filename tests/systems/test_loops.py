"""Loops end at their fixed point, known here in closed form or from SciPy, or else fail the design."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import tradespace

LEAST_Y = {"objectives": {"y": "minimize"}}


def loop(function, values, start=0, **variable):
    return {
        "models": {"model": {"problem": function}},
        "loops": {"y": {"start": start, **variable}},
        "inputs": {"x": {"choices": values}},
        **LEAST_Y,
    }


def sellar(calls, *variables):
    def first(x, z1, z2, y2):
        calls.append(np.size(x))
        return {"y1": z1**2 + z2 + x - 0.2 * y2}

    def second(z1, z2, y1):
        return {"y2": np.sqrt(np.abs(y1)) + z1 + z2}

    return {
        "models": {"first": {"problem": first}, "second": {"problem": second}},
        "loops": {name: {"start": 1} for name in variables},
        "inputs": {"x": {"range": [0, 10]}, "z1": {"range": [-10, 10]}, "z2": {"range": [0, 10]}},
        "derived": {"f": "x^2 + z2 + y1 + exp(-y2)"},
        "objectives": {"f": "minimize"},
        "constraints": {"y1": {"min": 3.16}, "y2": {"max": 24}},
    }


@pytest.mark.parametrize("variables", [["y1"], ["y2"], ["y1", "y2"]])
def test_sellar_is_solved_in_whole_batches_and_few_calls(variables):
    calls = []
    rows = tradespace.run(
        sellar(calls, *variables) | {"search": {"method": "sobol", "budget": 1024}}
    ).evaluations
    x, z1, z2 = rows.x, rows.z1, rows.z2
    root = np.sqrt(0.01 + z1**2 + 0.8 * z2 + x - 0.2 * z1) - 0.1
    assert rows.y2.tolist() == pytest.approx(root + z1 + z2, rel=1e-9, abs=1e-9)
    assert sum(calls) / len(rows) < 5.4
    assert len(calls) < 100


def test_the_search_finds_sellars_published_optimum():
    front = tradespace.run(sellar([], "y2") | {"search": {"budget": 1500}}).front
    assert front.f.item() == pytest.approx(3.18339, abs=1e-4)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([0.3, 3, 30]))
def test_a_linear_loop_of_any_gain_is_solved(seed, gain):
    random = np.random.default_rng(seed)
    matrix, offset = gain * random.normal(size=(3, 3)), random.normal(size=3)

    def mix(x, y):
        return {"y": matrix @ y + x * offset}

    study = loop(mix, [1, 2], start=[0, 0, 0]) | {"objectives": {"x": "minimize"}}
    rows = tradespace.run(study).evaluations
    expected = np.outer(rows.x, np.linalg.solve(np.eye(3) - matrix, offset))
    np.testing.assert_allclose(rows[["y[0]", "y[1]", "y[2]"]], expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("feedback", "bracket"),
    [
        (lambda x, y: x - 25 * y, (0, 10)),
        (lambda x, y: np.clip(50 * (x - y), 0, 100), (0, 10)),
        (lambda x, y: 10 * x - y**3, (0, 10)),
        # A step that goes too far makes this one raise.
        (lambda x, y: 10 * x - 9 * math.sqrt(y), (0, 100)),
        # The gain starts above 1, and plain iteration gets there.
        (lambda x, y: 100 + x * y**0.9, (100, 1e9)),
        (lambda x, y: 1e-12 * (np.exp((x / 2 - 1e3 * y) / 0.026) - 1), (0, 1)),
    ],
    ids=["diverging", "thermostat", "cubic", "domain", "mass growth", "diode"],
)
def test_a_hard_loop_is_solved(table, feedback, bracket):
    rows = table(loop(lambda x, y: {"y": feedback(x, y)}, [1, 2, 3]), "x")
    roots = [brentq(lambda y, x=x: feedback(x, y) - y, *bracket, xtol=1e-16) for x in (1, 2, 3)]
    assert rows.y.tolist() == pytest.approx(roots, rel=1e-8)


@pytest.mark.parametrize(
    "feedback",
    [lambda y: y + 1, lambda y: y * y + 1, lambda y: y + 1 / y, lambda y: 0 if y > 2 else 5],
    ids=["drift", "no root", "fading drift", "on and off"],
)
def test_a_loop_that_does_not_settle_fails_and_leaves_no_result(table, feedback):
    rows = table(loop(lambda x, y: {"y": feedback(y) if x == 1 else 7, "other": x}, [1, 2], start=1), "x")
    assert rows.status.tolist() == ["failed", "ok"]
    assert rows.reason[0].startswith("the loop on y did not settle: its last values were ")
    assert rows.loc[0, ["y", "other"]].isna().all()


@pytest.mark.parametrize("derived", [False, True])
def test_a_start_with_too_many_entries_never_passes_for_a_result(table, derived):
    study = loop(lambda x, y: {"z" if derived else "y": x + np.sum(y) / 4}, [1], start=[0, 0])
    study |= {"objectives": {"x": "minimize"}, "derived": {"y": "z"} if derived else {}}
    with pytest.raises(tradespace.ModelError, match=r"y\[0\] is NaN.*at its start"):
        table(study)


def test_a_first_step_past_absolute_zero_does_not_lose_the_root(table):
    def balance(x, y):
        return 300 + x * (10 - 1e-7 * y**4)

    rows = table(loop(lambda x, y: {"y": balance(x, y)}, [0.5, 1, 20], start=300), "x")
    assert rows.y.tolist() == pytest.approx(
        [brentq(lambda y, x=x: balance(x, y) - y, 0, 400) for x in rows.x]
    )


def test_neither_a_tiny_value_nor_a_loose_tolerance_passes_too_soon(table):
    tiny = table(loop(lambda x, y: {"y": 1e-15 * (x + math.sqrt(abs(y) * 1e15))}, [1], start=1))
    assert tiny.y.item() * 1e15 == pytest.approx((3 + 5**0.5) / 2)
    drift = table(loop(lambda x, y: {"y": x * y + 1}, [0.5, 1], start=2000, tolerance="0.1 %"), "x")
    assert drift.status.tolist() == ["ok", "failed"]


def test_a_time_limit_lets_the_designs_under_way_finish(table, monkeypatch):
    calls = []
    monkeypatch.setattr("tradespace.evaluation.pool.time", SimpleNamespace(monotonic=lambda: 1 + len(calls)))
    monkeypatch.setattr(
        "tradespace.evaluation.backends.caller.time", SimpleNamespace(perf_counter=calls.__len__)
    )
    study = loop(lambda x, y: {"y": calls.append(x) or x - y / 2}, list(range(1, 11)))
    rows = table(study | {"search": {"method": "grid", "time_limit": "7 s"}})
    assert (len(calls), rows.y.tolist()) == (9, pytest.approx([2 / 3, 4 / 3, 2]))


def test_a_model_that_prints_six_digits_settles_to_six(table):
    values = list(range(1, 30))
    rows = table(loop(lambda x, y: {"y": float(f"{x - 2.3 * y + np.sin(y):.6g}")}, values), "x")
    roots = [brentq(lambda y, x=x: x - 3.3 * y + np.sin(y), 0, 20) for x in values]
    assert rows.y.tolist() == pytest.approx(roots, rel=3e-5)


def test_a_stated_tolerance_saves_calls_and_is_met(table):
    def run(**tolerance):
        calls = []
        study = loop(lambda x, y: {"y": calls.append(y) or x * np.cos(y)}, [1], **tolerance)
        return table(study | {"model_units": {"y": "W"}}).y.item(), len(calls)

    (exact, many), (rough, few) = run(), run(tolerance="10 mW")
    assert (exact, rough) == (pytest.approx(0.7390851332), pytest.approx(0.7390851332, abs=0.01))
    assert few < many


def test_a_balance_that_a_real_system_would_leave_is_pointed_out():
    result = tradespace.run(loop(lambda x, y: {"y": 100 + x * y}, [0.5, 1.2]))
    assert sorted(result.evaluations.y) == pytest.approx([-500, 200])
    assert "gain is over 1" in result._repr_html_()


@pytest.mark.parametrize("shared", ["heat", "case_max(heat)"])
def test_a_loop_is_solved_in_each_case_and_across_them(table, shared):
    def heater(x, load, size):
        return {"heat": load * x - 3 * size}

    study = {
        "models": {"heater": {"problem": heater}},
        "operating_cases": {"low": {"inputs": {"load": 4}}, "high": {"inputs": {"load": 8}}},
        "loops": {"heat": {"start": 0}},
        "inputs": {"x": 1},
        "derived": {"size": shared},
        "objectives": {"heat": "minimize"},
    }
    row = table(study).iloc[0]
    assert row[["heat[low]", "heat[high]", "heat"]].tolist() == pytest.approx(
        [1 if shared == "heat" else -2, 2, 2]
    )


def test_the_case_that_does_not_settle_is_named(table):
    study = loop(lambda x, y, gain: {"y": 1 + y * gain * x}, [0.5, 1])
    study["operating_cases"] = {"calm": {"inputs": {"gain": 0.1}}, "wild": {"inputs": {"gain": 1}}}
    assert table(study, "x").reason[1].startswith("the loop on y[wild] did not settle")


def test_a_loop_in_one_architecture_leaves_the_other_alone(table):
    models = {"active": {"problem": lambda x, y: {"y": x - y}, "when": {"x": 2}}}
    study = loop(None, [1, 2]) | {"models": models, "derived": {"z": "where(x == 2, y, 5)"}}
    rows = table(study | {"objectives": {"z": "minimize"}}, "x")
    assert rows.z.tolist() == [5, 1]
    assert np.isnan(rows.y[0])
