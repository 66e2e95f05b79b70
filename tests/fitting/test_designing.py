"""A run searches at the fitted values, and allows for what remains unknown of them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fitting.rigs import STUDY, motor, regression, study
from scipy import stats
from scipy.optimize import brentq

import tradespace

pytestmark = pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput")
VALUES, COVARIANCE = regression()


def squeezed(text):
    return " ".join(text.split())


def most_current(sigmas, covariance=COVARIANCE):
    def excess(current):
        terms = np.array([current**2, 400])
        return terms @ VALUES + sigmas * (terms @ covariance @ terms) ** 0.5 - 40

    return brentq(excess, 1, 15)


def designing(probability=None, problem=motor, inputs=None, **search):
    tables = {
        "objectives": {"power": "maximize"},
        "constraints": {"loss": {"max": 40} | ({"probability": probability} if probability else {})},
        "search": {"method": "gradient", "budget": 40} | search,
    }
    return study(None, problem, {"current": {"range": [1, 15]}, "speed": 400} | (inputs or {}), tables)


def test_a_chance_constraint_keeps_the_allowance_that_the_covariance_calls_for():
    nominal = tradespace.run(designing()).front["current"].iloc[0]
    assert nominal == pytest.approx(most_current(0), rel=1e-6)
    robust = tradespace.run(designing(0.95, samples=1000, budget=25_000)).front["current"].iloc[0]
    sigmas = stats.norm.ppf(0.95)
    assert nominal - robust == pytest.approx(most_current(0) - most_current(sigmas), rel=0.05)
    assert most_current(0) - most_current(sigmas, np.diag(COVARIANCE.diagonal())) > 2 * (nominal - robust)


def test_scenarios_are_the_fitted_normal_cut_off_at_the_bounds():
    drawn = []

    def watched(current, speed, resistance, friction):
        if np.size(resistance) > 100:
            drawn.append(np.c_[resistance, friction])
        return motor(current, speed, resistance, friction)

    top = VALUES[0] + 0.5 * COVARIANCE[0, 0] ** 0.5
    given = designing(
        0.9, watched, {"resistance": {"fit": [0, top]}}, method="sobol", samples=4000, budget=4001
    )
    tradespace.run(given | {"evaluation": {"vectorized": True}})
    ours, theirs = np.vstack(drawn), np.random.default_rng(0).multivariate_normal(VALUES, COVARIANCE, 40_000)
    theirs = theirs[theirs[:, 0] <= top]
    assert len(ours) > 3000
    assert ours[:, 0].max() < top
    for weights in ([1, 0], [0, 1], [80, 400]):
        assert stats.ks_2samp(ours @ weights, theirs @ weights).statistic < 0.03


def test_a_power_law_is_sampled_in_its_logarithm_or_else_doubted():
    """The logarithm of the law is linear, so the reference is a regression."""
    x = np.geomspace(2e4, 6e4, 10)
    y = 0.023 * x**0.8 * np.exp(np.random.default_rng(1).normal(0, 0.01, 10))
    values, covariance = regression(np.c_[np.ones(10), np.log(x)], np.log(y), 0.01)

    def least(sigmas):
        def excess(u):
            return [1, u] @ values - sigmas * np.sqrt([1, u] @ covariance @ [1, u]) - np.log(88)

        return np.exp(brentq(excess, 9, 12))

    given = {
        "problem": lambda x, factor, power: {"y": factor * x**power},
        "inputs": {"x": {"range": [2e4, 6e4]}, "factor": {"fit": [1e-3, 1]}, "power": {"fit": [0.3, 1]}},
        "fit": {"data": pd.DataFrame({"x": x, "y": y}), "errors": {"y": "1 %"}},
        "objectives": {"x": "minimize"},
        "constraints": {"y": {"min": 88, "probability": 0.95}},
        "search": {"method": "gradient", "samples": 500, "budget": 15_000},
    }
    assert 'If factor is a factor, give it scale = "log"' in tradespace.fit(given).warnings[0]
    given["inputs"]["factor"]["scale"] = "log"
    assert tradespace.fit(given).warnings == []
    found = tradespace.run(given).front["x"].iloc[0]
    assert found - least(0) == pytest.approx(least(1.645) - least(0), rel=0.15)


def test_the_brief_explain_and_a_relaxed_limit_keep_the_fit(files, command):
    status, out, err = command("run", "study.toml", "--no-report", "--set", "constraints.loss.max=70 W")
    assert status == 0, err
    errors = COVARIANCE.diagonal() ** 0.5
    assert f"Fitted to 10 tests in tests.csv: resistance {VALUES[0]:.4f} ± {errors[0]:.4f}" in squeezed(out)
    assert "outside the conditions that were tested: current 12.4" in squeezed(out)
    assert "(tested from 2 A to 11 A)" in squeezed(out)
    Path("tests.csv").unlink()
    files()

    status, out, err = command("explain", "results/study", "--json", "--budget", "3000")
    assert status == 0, err
    assert "resistance, friction" in out
    speeds, resistance, friction = np.array([json.loads(call)[1:] for call in set(files())]).T
    assert set(speeds) == {400}
    assert np.corrcoef(resistance, friction)[0, 1] == pytest.approx(
        COVARIANCE[0, 1] / errors.prod(), abs=0.05
    )

    status, out, err = command("explain", "results/study", "--relax", "loss=40 W")
    assert status == 0, err
    assert f"{np.floor(100 * most_current(0)) / 100} A" in out
    status, out, err = command(
        "run", "results/study/study.toml", "--no-report", "--set", "constraints.loss.max=40"
    )
    assert "Fitted to 10 tests in tests.csv" in out
    assert "outside the conditions" not in out


def test_a_doubt_about_the_fit_reaches_the_brief(files, write, command):
    write("study.toml", STUDY.replace('"2 ohm"', '"0.399 ohm"'))
    _, out, err = command("run", "study.toml", "--no-report")
    assert "warning: the fit: resistance is at its upper bound" in err
    assert "Warning: the fit: resistance is at its upper bound" in out


def test_a_fit_under_a_linked_models_own_inputs_reaches_the_run():
    given = designing()
    unknowns = {name: given["inputs"].pop(name) for name in ("resistance", "friction")}
    given["models"] = {"motor": {"problem": given.pop("problem"), "inputs": unknowns}}
    assert tradespace.run(given).front["current"].iloc[0] == pytest.approx(most_current(0), rel=1e-6)


def test_fit_prints_and_draws_what_it_found(files, command):
    status, out, _ = command("fit", "study.toml")
    assert status == 0
    correlation = COVARIANCE[0, 1] / COVARIANCE.diagonal().prod() ** 0.5
    assert f"resistance with friction ({correlation:.3g})" in out
    assert "worst tests" in out
    assert Path("results/study-fit/fit.png").read_bytes().startswith(b"\x89PNG")
    labels = [(axes.get_xlabel(), axes.get_ylabel()) for axes in tradespace.fit("study.toml").plot().axes]
    assert labels == [
        ("predicted loss [W]", "measured loss [W]"),
        ("current [A]", "residual of loss [W]"),
        ("speed", "residual of loss [W]"),
    ]
