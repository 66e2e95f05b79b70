"""The sheet of tests: units, gaps, replicates, curves, and one message for each fault."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fitting.rigs import CURRENT, LOSS, SPEED, TERMS, assert_is_regression, fit, motor, sheet, study

import tradespace

pytestmark = pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput")


def test_a_workbook_in_other_units_and_spellings(write):
    data = pd.DataFrame(
        {"Operator": "night shift", "Current (mA)": 1000 * CURRENT, "SPEED": SPEED, "Loss, kW": LOSS / 1000}
    )
    with pd.ExcelWriter("tests.xlsx") as book:
        data.assign(**{"Loss, kW": 1}).to_excel(book, sheet_name="Draft", index=False)
        data.to_excel(book, sheet_name="Final", index=False, startrow=2)
    found = fit(
        "tests.xlsx",
        tables={"model_units": {"current": "A", "loss": "W"}},
        sheet="Final",
        errors={"loss": "300 mW"},
    )
    assert_is_regression(found, TERMS, LOSS, 0.3)
    assert found.warnings == []
    assert "'Operator'" in found.to_dict()["notes"][-1]


def test_a_unit_that_only_the_sheet_has_reaches_the_model_in_si_with_a_warning():
    found = fit(pd.DataFrame({"current [mA]": 1000 * CURRENT, "speed": SPEED, "loss [W]": LOSS}))
    assert_is_regression(found)
    (warning,) = found.warnings
    assert 'add [model_units] current = "A"; if it works in mA' in warning


def test_an_error_in_degrees_is_a_difference():
    def warmed(current, speed, resistance, friction):
        return {"winding": 273.15 + resistance * current**2 + friction * speed}

    data = sheet().rename(columns={"loss": "winding [degC]"})
    found = fit(data, warmed, tables={"model_units": {"winding": "K"}}, errors={"winding": "0.54 degF"})
    assert_is_regression(found, TERMS, LOSS, 0.3)


def test_an_error_is_read_beside_the_unit_of_its_header():
    data, tables = sheet().rename(columns={"loss": "loss [%]"}), {"model_units": {"loss": ""}}
    assert_is_regression(fit(data, tables=tables, errors={"loss": "0.3 %"}), TERMS, LOSS / 100, 0.003)
    assert 'if it is in %, write "0.3 %"' in fit(data, tables=tables, errors={"loss": 0.3}).warnings[0]


def test_whole_numbers_and_vectors_that_only_the_sheet_gives():
    def poles(count, at, resistance, friction):
        return {"loss": [sum(resistance * at[0] ** 2 / count for _ in range(count)) + friction * at[1], 0]}

    data = pd.DataFrame({"count": 2, "at[0]": CURRENT, "at[1]": SPEED, "loss[0]": LOSS})
    tables = {"evaluation": {"vectorized": False}}
    assert_is_regression(fit(data, poles, tables=tables, errors={"loss": 0.2}, starts=1), TERMS, LOSS, 0.2)
    with pytest.raises(tradespace.InputError, match=r"the model's last entry is loss\[1\]"):
        fit(data.rename(columns={"loss[0]": "loss[2]"}), poles, tables=tables)


def test_gaps_and_replicates_count_as_what_they_are_and_cost_no_call():
    asked = []

    def watched(current, speed, resistance, friction):
        asked.append((float(current), float(speed), float(resistance), float(friction)))
        return motor(current, speed, resistance, friction) | {"drag": friction * speed}

    data = pd.concat([sheet(), sheet(loss=LOSS + 0.1).iloc[:3]], ignore_index=True)
    data["drag"] = np.where(data.index < 4, 0.02 * data.speed + 0.05, np.nan)
    data.loc[1, "loss"] = np.nan
    tables = {"evaluation": {"vectorized": False}}
    found = fit(data, watched, tables=tables, errors={"loss": 0.2, "drag": 0.2})
    terms = np.r_[np.c_[data.current**2, data.speed], np.c_[0 * data.speed, data.speed]]
    measured = np.r_[data.loss, data.drag]
    assert_is_regression(found, terms[~np.isnan(measured)], measured[~np.isnan(measured)], 0.2)
    assert len(set(asked)) == len(asked) == found.to_dict()["calls"]
    assert "loss was not measured in row 1." in found.to_dict()["notes"][0]


def test_no_test_is_left_out_in_silence():
    data = sheet(status=["ok"] * 9 + ["failed"]).astype({"loss": object})
    data.loc[2, "loss"], data.loc[4, "loss"] = None, "failed"
    found = fit(data)
    kept = [0, 1, 3, 5, 6, 7, 8]
    assert_is_regression(found, TERMS[kept], LOSS[kept])
    assert found.warnings == [
        "the DataFrame: Left out of the fit, as failed or not finished: row 4 and row 9.",
        "the DataFrame: Left out of the fit, with nothing measured: row 2.",
    ]


def draining(level_0, rate, leak):
    time = np.linspace(0, 10, 21 if np.all(level_0 < 6) else 11)
    return {"time": time, "level": level_0 - rate * time - leak * np.maximum(time - 4, 0), "lost": 6 * leak}


def curves(time):
    start = np.repeat([5.0, 8.0], len(time))
    time = np.tile(time, 2)
    terms = -np.c_[time, np.maximum(time - 4, 0)]
    fall = terms @ [0.3, 0.1] + np.random.default_rng(0).normal(0, 0.02, len(time))
    tables = {"problem": draining, "series": {"level": {"along": "time"}}}
    inputs = {"rate": {"fit": [0, 1]}, "leak": {"fit": [0, 1]}}
    data = pd.DataFrame({"level_0": start, "time": time, "level": start + fall})
    return tables | {"inputs": inputs, "fit": {"data": data}}, terms, fall


def test_a_series_is_compared_between_the_models_own_points():
    given, terms, fall = curves(np.array([0.3, 1.7, 3.14, 5.55, 7.2, 10]))
    assert_is_regression(tradespace.fit(given), terms, fall)


def test_a_value_that_is_filled_down_a_curve_counts_once():
    given, terms, fall = curves(np.array([1, 3, 6, 9]))
    given["fit"]["data"]["lost"] = np.repeat([0.58, 0.65], 4)
    given["fit"]["errors"] = {"level": 0.02, "lost": 0.02}
    found = tradespace.fit(given)
    assert_is_regression(found, np.r_[terms, [[0, 6]] * 2], np.r_[fall, 0.58, 0.65], 0.02)
    assert found.plot().axes[1].get_ylabel() == "level"


def test_a_point_beyond_the_models_curve_is_not_extrapolated():
    with pytest.raises(
        tradespace.ModelError, match=r"row 2 and row 5.*time is 12, but the model's curve runs from 0 to 10"
    ):
        tradespace.fit(curves(np.array([1, 5, 12]))[0])


def test_a_series_needs_its_column_of_positions():
    given, _, _ = curves(np.arange(5.0))
    given["fit"]["data"].pop("time")
    with pytest.raises(tradespace.InputError, match="level is a series, so it needs a column 'time'"):
        tradespace.fit(given)


def test_a_test_at_which_the_model_fails_is_named_and_costs_few_calls():
    asked = []

    def stalls(current, speed, resistance, friction):
        asked.append(speed)
        if speed == 150:
            raise ValueError("it stalls")
        return motor(current, speed, resistance, friction)

    with pytest.raises(
        tradespace.ModelError, match=r"the model fails at row 6, for all the values.*it stalls"
    ):
        fit(problem=stalls, tables={"evaluation": {"vectorized": False}})
    assert sum(speed != 150 for speed in asked) == 9


def unread(current, speed, resistance, friction):
    """Its code does not show what it returns."""
    return {name.lower(): x for name, x in motor(current, speed, resistance, friction).items()}


SEARCHED = {"speed": {"range": [100, 900]}}
FAULTS = {
    "column 'los': it is no input or output of the study; did you mean 'loss'": study(sheet(los=LOSS)),
    r"column 'run': .* add ignore = \[\"run\"\]": study(sheet(run=range(10))),
    "the model returned no output 'torque'.*ignore": study(sheet(torque=LOSS), unread),
    r"column 'current \[kg\]'": study(
        sheet().rename(columns={"current": "current [kg]"}), inputs={"current": "5 A"}
    ),
    "the study's 500 has no unit": study(
        sheet().rename(columns={"speed": "speed [rpm]"}), inputs={"speed": 500}
    ),
    "it has 1 measurement of loss, but there are 2 unknowns": study(sheet().iloc[:1]),
    "row 4: speed is empty": study(sheet(speed=np.where(CURRENT == 10, np.nan, SPEED))),
    "row 0.*'about 4'": study(sheet(loss=["about 4", *LOSS[1:]])),
    "do not say what speed was, and the study varies it": study(
        sheet().drop(columns="speed"), inputs=SEARCHED
    ),
    "none of its columns is a measured output": study(sheet().drop(columns="loss")),
    "friction is to be fitted, so no test can set it": study(sheet(friction=0.02)),
    "fit.inputs.speed: the DataFrame has a column for it too": study(
        **{"tables": {"fit": {"data": sheet(), "inputs": {"speed": 5}}}}
    ),
    "fit.errors.lost: the tests do not measure it; did you mean 'loss'": study(errors={"lost": 1}),
    "fit.errors.loss: an error must be above zero": study(errors={"loss": 0}),
    "row 0: the stated error of loss must be above zero": study(
        sheet(spread=range(10)), errors={"loss": "spread"}
    ),
    "fit.data: .*missing.csv": study("missing.csv"),
    "its value lies outside the bounds": study(inputs={"friction": {"fit": [0, 1], "value": 2}}),
    "'step' does not go with 'fit'": study(inputs={"friction": {"fit": [0, 1], "step": 0.1}}),
    "fit: no input is to be fitted": study(inputs={"resistance": 1, "friction": 1}),
    "inputs.resistance: name the tests to fit it to": study(
        inputs={"current": 1, "speed": 1}, tables={"fit": None}
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_gets_one_message(message):
    with pytest.raises(tradespace.InputError, match=message):
        tradespace.fit(FAULTS[message])


def test_a_column_can_be_ignored():
    assert_is_regression(fit(sheet(run=range(10)), ignore="run"))


def test_a_refused_sheet_leaves_no_folder(files, command):
    Path("tests.csv").write_text("current [A],speed,loss [kg]\n1,2,3\n2,3,4\n")
    status, _, err = command("run", "study.toml")
    assert status == 2
    assert "tests.csv: column 'loss [kg]'" in err
    assert not Path("results").exists()
