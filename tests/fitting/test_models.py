"""Tests go through the study's own pipeline, whatever kind of model and study it is."""

import sys

import numpy as np
import pandas as pd
import pytest
from fitting.rigs import CURRENT, LOSS, NOISE, SPEED, TERMS, assert_is_regression, fit, motor, sheet, study
from workbooks import workbook

import tradespace

pytestmark = pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput")
CELLS = {
    "current": "S!$A$1",
    "speed": "S!$A$2",
    "resistance": "S!$A$3",
    "friction": "S!$A$4",
    "loss": "S!$B$1",
}


def motor_workbook(more=""):
    workbook({"A2": 100, "A3": 1, "A4": 0.05, "B1": (f"=A3*A1^2+A4*A2{more}", 9)}, CELLS)
    return "w.xlsx"


def test_a_workbook(write):
    assert_is_regression(fit(problem=motor_workbook()))


def test_a_fit_on_a_fast_engine_that_is_wrong_starts_again(libreoffice, write):
    """LibreOffice gives 1 for 0^0 and IronCalc an error, so they differ at one test."""
    assert_is_regression(fit(problem=motor_workbook("+IFERROR((A1-7)^0,6)-1")))


@pytest.mark.skipif(sys.platform == "win32", reason="it needs awk")
def test_a_program_that_prints_six_digits(write):
    write("deck.txt", "{{current}} {{speed}} {{resistance}} {{friction}}\n")
    program = {
        "command": ["awk", '{ printf "loss = %.6g\\n", $3 * $1 * $1 + $4 * $2 }', "deck.txt"],
        "templates": ["deck.txt"],
        "outputs": {"loss": {"pattern": r"loss = (\S+)"}},
    }
    found = fit(sheet().iloc[:5], program, starts=1)
    assert_is_regression(found, TERMS[:5], LOSS[:5], within=0.02)


def test_workers_give_the_same_values(files):
    found = tradespace.fit("study.toml", workers=2)
    assert_is_regression(found)


def test_a_noisy_model_is_averaged_over_its_repeats():
    random = np.random.default_rng(0)

    def noisy(current, speed, resistance, friction):
        return {"loss": resistance * current**2 + friction * speed + random.normal(0, 0.004)}

    assert_is_regression(fit(problem=noisy, tables={"evaluation": {"repeats": 2}}, starts=1), within=0.15)


def test_a_fitted_input_that_only_a_formula_reads_costs_no_call():
    asked = []

    def copper(current):
        asked.append(current)
        return {"square": current**2}

    tables = {
        "derived": {"loss": "resistance * square + friction * speed"},
        "evaluation": {"vectorized": False},
    }
    assert_is_regression(fit(problem=copper, inputs={"speed": 1}, tables=tables))
    assert sorted(asked) == sorted(CURRENT)


def test_labels_parts_ties_and_inactive_inputs(write):
    def geared(current, speed, resistance, friction, drive, ratio, rotor_poles):
        shaft = speed * (ratio if drive == "belt" else 1)
        return {"loss": resistance * current**2 + friction * shaft * rotor_poles}

    write("rotors.csv", "part,poles\nR2,2\nR4,4\n")
    inputs = {
        "drive": {"choices": ["belt", "direct"]},
        "ratio": {"range": [1, 5], "when": {"drive": "belt"}},
        "rotor": {"catalogue": "rotors.csv"},
        "speed": {"formula": "40 * current"},
    }
    belt = np.arange(10) % 2 == 0
    data = sheet(
        drive=np.where(belt, "Belt", "direct"), ratio=np.where(belt, 2, np.nan), speed=SPEED / (1 + belt) / 4
    )
    given = study(data, geared, inputs)
    given["fit"]["inputs"] = {"rotor": "R4"}
    assert_is_regression(tradespace.fit(given))
    given["fit"]["inputs"] = {"rotor": "R6"}
    with pytest.raises(tradespace.InputError, match=r"fit\.inputs\.rotor: unknown choice 'R6'"):
        tradespace.fit(given)


def supply(demand):
    return {"current": demand / 24}


def billing(loss):
    raise AssertionError("no test measures its output")
    return {"fee": loss}


def system(data, **fit):
    models = {"supply": {"problem": supply}, "motor": {"problem": motor}, "billing": {"problem": billing}}
    inputs = {"demand": {"range": [10, 300]}, "speed": 400}
    return study(data, None, inputs, {"models": models, "objectives": {"fee": "minimize"}}, **fit)


def test_only_the_linked_models_behind_a_measurement_are_called():
    data = pd.DataFrame({"demand": 24 * CURRENT, "speed": SPEED, "motor.loss": LOSS})
    assert_is_regression(tradespace.fit(system(data)))


def test_one_linked_model_can_be_tested_alone():
    assert_is_regression(tradespace.fit(system(sheet().rename(columns={"current": "motor.current"}))))


@pytest.mark.parametrize("held", [{}, {"demand": 100}])
def test_a_link_that_may_be_a_condition_is_asked_about(held):
    given = system(sheet())
    given["fit"]["inputs"] = held
    with pytest.raises(tradespace.InputError, match=r"motor\.current"):
        tradespace.fit(given)


def test_a_loop_is_solved_for_each_test():
    def winding(current, speed, resistance, friction, warming):
        return {"loss": resistance * current**2 + friction * speed + 0.5 * warming}

    models = {"winding": {"problem": winding}, "frame": {"problem": lambda loss: {"warming": 0.4 * loss}}}
    tables = {"models": models, "loops": {"warming": {"start": 0}}}
    assert_is_regression(fit(problem=None, tables=tables), TERMS / 0.8, LOSS, within=0.01)


CASES = {"operating_cases": {"slow": {"inputs": {"speed": 100}}, "fast": {"inputs": {"speed": 500}}}}


def test_a_test_is_one_condition_whatever_the_operating_cases_are():
    assert_is_regression(fit(tables=CASES))
    with pytest.raises(tradespace.InputError, match=r"what speed was.*head the measurements loss\[slow\]"):
        fit(sheet().drop(columns="speed"), tables=CASES)


def test_a_test_may_be_of_named_operating_cases():
    slow, fast = (0.4 * CURRENT**2 + 0.02 * speed + sign * NOISE for speed, sign in ((100, 1), (500, -1)))
    data = pd.DataFrame({"current": CURRENT, "loss[slow]": slow, "loss[fast]": fast})
    found = fit(data, tables=CASES, errors={"loss[slow]": 0.2, "loss[fast]": 0.2})
    terms = np.c_[np.tile(CURRENT**2, 2), np.repeat([100, 500], 10)]
    assert_is_regression(found, terms, np.r_[slow, fast], 0.2)


def test_what_the_cases_size_must_be_given_for_the_test_article():
    def rated(current, speed, resistance, friction, rating):
        return {"loss": resistance * current**2 + friction * speed * rating}

    given = study(None, rated, {"rating": {"formula": "case_max(speed) / 500"}}, CASES)
    with pytest.raises(tradespace.InputError, match="what rating was, and the study works it out over its"):
        tradespace.fit(given)
    given["fit"]["inputs"] = {"rating": 2}
    assert_is_regression(tradespace.fit(given), TERMS * [1, 2], LOSS)
