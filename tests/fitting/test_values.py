"""A fit's values and errors, beside closed forms and SciPy's curve_fit."""

import numpy as np
import pandas as pd
import pytest
from fitting.rigs import CURRENT, LOSS, SPEED, TERMS, assert_is_regression, fit, regression, sheet
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import curve_fit

import tradespace

pytestmark = pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput")


def curve(function, x, y, bounds, **keys):
    inputs = {name: {"fit": list(ends)} for name, ends in bounds.items()}
    study = {"problem": function, "inputs": inputs, "fit": {"data": pd.DataFrame({"x": x, "y": y}), **keys}}
    return tradespace.fit(study)


def decay(x, size, rate):
    return {"y": size * np.exp(-rate * x)}


def test_a_linear_model_gives_the_regression():
    found = fit()
    assert_is_regression(found)
    values, covariance = regression()
    errors = covariance.diagonal() ** 0.5
    assert found.correlations.loc["resistance", "friction"] == pytest.approx(covariance[0, 1] / errors.prod())
    np.testing.assert_allclose(found.parameters["high"], values + stats.t.ppf(0.975, 8) * errors, rtol=1e-5)
    np.testing.assert_allclose(found.residuals["residual"], LOSS - TERMS @ values, atol=1e-4)
    before = found.to_dict()["residuals"]["loss"]["rms_before"]
    assert before == pytest.approx(np.sqrt(np.mean((LOSS - TERMS @ [1, 0.05]) ** 2)))
    assert found.warnings == []


@pytest.mark.parametrize(
    ("stated", "errors"), [(0.3, 0.3), ("2 %", 0.02 * LOSS), ("spread", np.linspace(0.1, 1, 10))]
)
def test_stated_errors_weight_the_fit_and_are_not_scaled(stated, errors):
    data = sheet(spread=errors) if stated == "spread" else sheet()
    found = fit(data, errors={"loss": stated})
    assert_is_regression(found, TERMS, LOSS, errors)
    assert (found.parameters["high"] - found.parameters["value"]).tolist() == pytest.approx(
        (1.96 * found.parameters["error"]).tolist(), rel=1e-4
    )


def test_each_output_counts_by_its_own_scatter():
    def both(x, gain):
        return {"fine": gain * x, "coarse": 1000 * gain * x}

    random, x = np.random.default_rng(1), np.linspace(1, 2, 200)
    data = pd.DataFrame({"x": x, "fine": random.normal(3 * x, 0.01), "coarse": random.normal(3000 * x, 500)})
    found = tradespace.fit({"problem": both, "inputs": {"gain": {"fit": [0, 9]}}, "fit": {"data": data}})
    scatter = found.residuals.groupby("output")["error"].first()
    assert scatter.to_dict() == pytest.approx({"fine": 0.01, "coarse": 500}, rel=0.15)
    errors = np.repeat(scatter[["fine", "coarse"]].to_numpy(), 200)
    assert_is_regression(
        found, np.r_[x, 1000 * x][:, None], np.r_[data.fine, data.coarse], errors, within=0.01
    )


@pytest.mark.parametrize(
    ("function", "truth", "bounds"),
    [
        (decay, (240, 5e-4), {"size": (0, 1e5), "rate": (0, 10)}),
        (
            lambda x, area, middle, width: {"y": area / width * np.exp(-(((x - middle) / width) ** 2))},
            (3000, 610, 25),
            {"area": (0, 1e5), "middle": (0, 3000), "width": (0.1, 500)},
        ),
        (lambda x, pitch: {"y": 50 * np.sin(pitch * x)}, (0.031,), {"pitch": (0, 0.1)}),
    ],
    ids=["decay", "peak", "wave"],
)
def test_wide_bounds_lead_to_what_curve_fit_finds_from_the_truth(function, truth, bounds):
    x = np.linspace(400, 800, 60)
    y = np.random.default_rng(2).normal(function(x, *truth)["y"], 1)
    values, covariance = curve_fit(lambda *given: function(*given)["y"], x, y, truth, xtol=1e-13, ftol=1e-13)
    found, errors = curve(function, x, y, bounds).parameters, covariance.diagonal() ** 0.5
    assert (np.abs(found["value"] - values) < 0.01 * errors).all()
    np.testing.assert_allclose(found["error"], errors, rtol=0.005)


def test_the_intervals_cover_the_truth_in_95_of_100_trials():
    random, x, truth = np.random.default_rng(0), np.linspace(0, 3, 7), np.array([2, 0.8])
    covered = []
    for _ in range(150):
        y = random.normal(decay(x, *truth)["y"], 0.05)
        found = curve(decay, x, y, {"size": (0, 5), "rate": (0, 2)}, starts=1).parameters
        covered.append((found["low"] <= truth) & (truth <= found["high"]))
    assert 0.92 <= np.mean(covered) <= 0.98


@settings(max_examples=10)
@given(st.integers(-15, 9), st.integers(0, 6), st.permutations(range(10)))
def test_the_scale_the_width_of_the_bounds_and_the_order_of_the_rows_change_nothing(power, width, order):
    scale = 10.0**power
    bounds = {"fit": [-scale * 10**width, 3 * scale * 10**width]}
    found = fit(sheet(loss=scale * LOSS).iloc[order], inputs={"resistance": bounds, "friction": bounds})
    assert_is_regression(found, TERMS, scale * LOSS)


@pytest.mark.parametrize("digits", [4, 6])
def test_a_model_that_prints_few_digits_still_has_slopes(digits):
    def printed(current, speed, resistance, friction):
        return {"loss": float(f"{resistance * current**2 + friction * speed:.{digits}g}")}

    found = fit(problem=printed)
    assert_is_regression(found, within=0.05)
    assert found.warnings == []


def test_a_logarithmic_scale_and_a_start_give_the_same_values():
    inputs = {"resistance": {"fit": [1e-6, 1e6], "scale": "log"}, "friction": {"fit": [0, 1], "value": 0.3}}
    found = fit(inputs=inputs)
    assert_is_regression(found)
    assert [each["start"] for each in found.to_dict()["parameters"].values()] == pytest.approx([1, 0.3])


@pytest.mark.parametrize("entry", [{"fit": [0.1, 10], "scale": "log"}, {"fit": [0, 9], "value": 1e-12}])
def test_one_start_at_nothing_gets_away(entry):
    found = fit(inputs={"resistance": entry, "friction": {"fit": [-1, 1]}}, starts=1)
    assert_is_regression(found)


def test_a_vector_is_fitted_entry_by_entry():
    def losses(current, speed, k):
        return {"loss": np.asarray(k)[..., 0] * current**2 + np.asarray(k)[..., 1] * speed}

    found = tradespace.fit(
        {"problem": losses, "inputs": {"k": {"fit": [0, 2], "size": 2}}, "fit": {"data": sheet()}}
    )
    assert found.parameters.index.tolist() == ["k[0]", "k[1]"]
    assert_is_regression(found)


def test_tests_with_no_noise_give_the_truth_and_no_warning():
    found = fit(sheet(loss=0.4 * CURRENT**2 + 0.02 * SPEED))
    assert found.parameters["value"].tolist() == pytest.approx([0.4, 0.02], rel=1e-9)
    assert found.warnings == []
