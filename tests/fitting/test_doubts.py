"""When a fit says that it should not be trusted."""

import numpy as np
import pandas as pd
import pytest
from fitting.rigs import CURRENT, LOSS, NOISE, SPEED, fit, motor, regression, sheet, study

import tradespace

pytestmark = pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput")


def the_warning(found):
    (warning,) = found.warnings
    return warning


def test_a_value_at_its_bound_is_named_and_is_a_python_warning():
    with pytest.warns(UserWarning, match="resistance is at its upper bound, 0.39"):
        found = fit(inputs={"resistance": {"fit": [0, 0.39]}})
    assert found.parameters.loc["resistance", "value"] == pytest.approx(0.39)
    assert [each["at_bound"] for each in found.to_dict()["parameters"].values()] == [True, False]


@pytest.mark.parametrize("digits", [17, 6])
def test_values_that_only_act_as_a_product_are_named_and_the_other_keeps_its_error(digits):
    def wound(current, speed, resistance, friction, turns):
        return {"loss": float(f"{resistance * turns * current**2 + friction * speed:.{digits}g}")}

    found = fit(problem=wound, inputs={"turns": {"fit": [0.5, 5]}})
    assert "cannot tell resistance and turns apart" in the_warning(found)
    errors = {name: each["error"] for name, each in found.to_dict()["parameters"].items()}
    expected = pytest.approx(regression()[1][1, 1] ** 0.5, rel=0.01)
    assert errors == {"resistance": None, "turns": None, "friction": expected}


def test_values_that_the_tests_barely_separate_are_named():
    speed = 5 * CURRENT**2 + 0.2 * np.sin(CURRENT)
    found = fit(
        sheet(speed=speed, loss=0.4 * CURRENT**2 + 0.02 * speed + NOISE),
        inputs={"resistance": {"fit": [-50, 50]}, "friction": {"fit": [-10, 10]}},
    )
    assert "cannot tell resistance and friction apart" in the_warning(found)


def test_a_value_with_no_effect_is_named():
    found = fit(
        problem=lambda colour, **rest: motor(**rest),
        inputs={"colour": {"fit": [0, 1]}, "current": 1, "speed": 1},
    )
    assert "say next to nothing of colour" in the_warning(found)


def test_residuals_far_above_the_stated_errors():
    values, _ = regression()
    scatter = np.sqrt(np.sum((LOSS - values[0] * CURRENT**2 - values[1] * SPEED) ** 2) / 8)
    assert f"are {scatter / 0.02:.3g} times as large as its stated" in the_warning(fit(errors={"loss": 0.02}))
    assert fit(errors={"loss": 0.15}).warnings == []


def test_a_trend_names_its_input():
    assert "have a trend with speed" in the_warning(fit(sheet(loss=LOSS + 1e-4 * SPEED**2)))


def test_a_mistyped_measurement_names_its_row():
    assert "loss in row 3 is" in the_warning(fit(sheet(loss=LOSS + 9 * (np.arange(10) == 3))))


def test_two_mistyped_measurements_do_not_hide_each_other():
    data = pd.concat([sheet(), sheet(loss=LOSS - 2 * NOISE)], ignore_index=True)
    data.loc[[4, 16], "loss"] += 30
    assert "loss in row 4 and row 16 is up to" in the_warning(fit(data))


def test_a_fit_far_past_its_bound_is_not_tried_again_and_again():
    found = fit(sheet(loss=1000 * LOSS))
    assert found.to_dict()["starts"] == {"made": 4, "agreeing": 4}
    assert [warning.partition(",")[0] for warning in found.warnings[:2]] == [
        f"{name} is at its upper bound" for name in ("resistance", "friction")
    ]
    assert not any("next to nothing" in warning for warning in found.warnings)


def test_a_model_that_misses_by_more_than_its_replicates_do():
    data = pd.concat([sheet(loss=LOSS + shift) for shift in (-0.004, 0.004)], ignore_index=True)
    assert "times the scatter of the repeated tests" in fit(data).warnings[-1]


def test_as_many_tests_as_unknowns_give_no_errors_unless_they_are_stated():
    found = fit(sheet().iloc[3:5])
    assert "too few tests to check the model: 2 measurements, for 2 unknowns" in the_warning(found)
    assert np.isinf(found.parameters["error"]).all()
    assert np.isfinite(fit(sheet().iloc[3:5], errors={"loss": 0.1}).parameters["error"]).all()


def test_a_second_solution_is_named():
    def squared(current, speed, resistance, friction):
        return motor(current, speed, resistance**2, friction)

    found = fit(problem=squared, inputs={"resistance": {"fit": [-2, 2]}}, starts=10)
    other = -found.parameters.loc["resistance", "value"]
    assert f"Other values fit the tests about as well: resistance {other:.4g}" in the_warning(found)


def test_a_failure_that_bars_the_way_names_its_row():
    def fragile(current, speed, resistance, friction):
        if resistance * current**2 > 40:
            raise ValueError("it burns out")
        return motor(current, speed, resistance, friction)

    found = fit(problem=fragile)
    assert "stopped short of the best values. The model fails on the way there, at row 9" in found.warnings[0]
    assert "it burns out" in found.warnings[0]


def test_a_test_beyond_a_built_in_models_limit_is_named():
    sinks = [273, 250, 200, 220, 240, 20]
    made = tradespace.evaluate("wire", sink_temperature=sinks, power=[1e5] * 5 + [1e4], emissivity=0.6)
    data = made[["sink_temperature", "power", "temperature"]]
    found = tradespace.fit(
        {"problem": "wire", "inputs": {"emissivity": {"fit": [0.1, 1]}}, "fit": {"data": data}}
    )
    assert found.parameters.loc["emissivity", "value"] == pytest.approx(0.6)
    assert "does not hold in row 5, beyond its limit temperature ≥ 150 K" in the_warning(found)


def test_sound_fits_are_seldom_doubted():
    random = np.random.default_rng(3)
    doubted = [
        tradespace.fit(study(sheet(loss=random.normal(LOSS - NOISE, 0.2)), starts=1)).warnings
        for _ in range(30)
    ]
    assert sum(map(bool, doubted)) <= 2
