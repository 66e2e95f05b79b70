"""A fit is paid for once."""

import contextlib
import json
import os
from pathlib import Path

import numpy as np
import pytest
from fitting.rigs import LOSS, MODEL, STUDY, TERMS, assert_is_regression, regression

import tradespace

pytestmark = pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput")


def fitted(command, *more):
    status, out, err = command("fit", "study.toml", "--json", "--no-report", *more)
    assert status == 0, err
    return {name: each["value"] for name, each in json.loads(out)["parameters"].items()}


def of_tests(calls):
    """The run's own designs all have a speed of 400, which only one test has."""
    return [call for call in calls if json.loads(call)[1] != 400]


def edit(name, old, new):
    assert old in Path(name).read_text()
    Path(name).write_text(Path(name).read_text().replace(old, new))


def test_other_goals_ranges_and_orders_need_no_new_fit(files, write, command):
    goals = STUDY.index("[objectives]")
    write("study.toml", STUDY[:goals].replace('current = { range = ["1 A", "15 A"] }', ""))
    values = fitted(command)
    assert files()
    assert fitted(command) == values
    assert files() == []
    friction = "    friction = { fit = [0, 0.1] }\n"
    write(
        "study.toml", STUDY.replace(friction, "").replace("    speed = 400\n", f"{friction}    speed = 400\n")
    )
    for more in ([], ["--set", "search.seed=5"], ["--out", "elsewhere"]):
        status, out, err = command("run", "study.toml", "--json", "--no-report", *more)
        assert status == 0, err
        assert of_tests(files()) == []
        table = tradespace.load(json.loads(out)["folder"]).evaluations
        assert table[list(values)].drop_duplicates().to_dict("records") == [values]


def test_a_changed_measurement_or_model_is_fitted_again(files, command):
    command("run", "study.toml", "--no-report")
    first = files()
    edit("tests.csv", "3.71", "3.51")
    values = fitted(command)
    assert list(values.values()) == pytest.approx(
        regression(TERMS, LOSS - 0.2 * (np.arange(10) == 0))[0], rel=1e-5
    )
    assert len({*first} & {*of_tests(files())}) < 10, "the starts are the same, and their calls are stored"
    edit("model.py", "friction * speed,", "2 * friction * speed,")
    assert fitted(command)["friction"] == pytest.approx(values["friction"] / 2, rel=1e-4)
    files()
    edit("tests.csv", "3.51", "3.61")
    status, _, err = command("run", "study.toml", "--out", "results/study")
    assert (status, files()) == (2, [])
    assert "it holds results of a different fit" in err


def test_a_file_that_the_model_reads_belongs_to_the_fit(files, command):
    Path("factor.txt").write_text("1")
    edit("model.py", "friction * speed,", 'friction * speed * float(Path("factor.txt").read_text()),')
    before = fitted(command)
    Path("factor.txt").write_text("2")
    assert fitted(command)["friction"] == pytest.approx(before["friction"] / 2, rel=1e-4)


def test_a_change_that_no_hash_shows_is_found_by_one_call(files, command, monkeypatch):
    monkeypatch.setenv("FACTOR", "1")
    edit("model.py", "friction * speed,", 'friction * speed * float(__import__("os").environ["FACTOR"]),')
    before = fitted(command)
    monkeypatch.setenv("FACTOR", "2")
    Path("table.bin").touch()
    os.utime("table.bin", (2e9, 2e9))
    assert fitted(command)["friction"] == pytest.approx(before["friction"] / 2, rel=1e-4)


def stopping(write, how):
    """The model does that once it has been called as often as STOP says."""
    check = 'len(Path("calls.log").read_text().splitlines()) >= int(__import__("os").environ["STOP"])'
    write("model.py", MODEL.replace("with Path", f"if {check}: raise {how}\n        with Path"))


@pytest.mark.parametrize("how", ["KeyboardInterrupt", "ConnectionError"])
def test_a_fit_that_was_interrupted_or_met_an_outage_carries_on(files, write, monkeypatch, how):
    stopping(write, how)
    files()
    monkeypatch.setenv("STOP", "47")
    with contextlib.suppress(KeyboardInterrupt):
        assert "ConnectionError" in tradespace.fit("study.toml", "fit", report=False).warnings[0]
    before = files()
    monkeypatch.setenv("STOP", "9999")
    assert_is_regression(tradespace.fit("study.toml", "fit", report=False))
    assert len(before) >= 47
    assert not {*before} & {*files()}


def test_a_damaged_result_is_made_again_from_the_stored_calls(files, command):
    values = fitted(command)
    files()
    Path("results/study-fit/solution.json").write_text("{")
    assert fitted(command) == values
    assert len(files()) == 1, "one call checks that the model still gives what is stored"


def test_eval_takes_a_stored_fit_and_says_when_there_is_none(files, command):
    status, out, err = command("eval", "study.toml", "--json")
    assert (status, json.loads(out)["resistance"]) == (1, 1)
    assert "resistance and friction: the starting value stands in" in err
    values = fitted(command)
    _, out, err = command("eval", "study.toml", "--json")
    assert json.loads(out)["resistance"] == values["resistance"]
    assert "warning" not in err
