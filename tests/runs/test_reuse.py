"""No evaluation is paid for twice."""

import json
import time
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import tradespace
from tradespace.study.schema import Method

UNIT = {"range": [0, 1]}
METHODS = get_args(Method)


@pytest.fixture
def model(write):
    """`model.calls` lists the designs that it was given."""
    calls = []

    def model(x, y, gain=1.0):
        calls.append((x, y))
        return {"a": gain * (x**2 + y), "b": (x - 1) ** 2 + y}

    model.calls = calls
    return model


def study(model, method="sobol", budget=24, seed=1, **tables):
    return {
        "problem": model,
        "inputs": {"x": UNIT, "y": UNIT},
        "objectives": {"a": "minimize", "b": "minimize"},
        "search": {"method": method, "budget": budget, "seed": seed},
        "evaluation": {"vectorized": False},
    } | tables


def run(described, out=None, **options):
    return tradespace.run(described, out, report=False, **options)


def designs(table):
    return list(zip(table.x, table.y, strict=True))


def notes(folder):
    return " ".join(json.loads(Path(folder, "summary.json").read_text())["notes"])


@pytest.mark.parametrize("method", METHODS)
def test_any_method_starts_from_an_earlier_run_and_judges_it_afresh(model, method):
    first = run(study(model, "sobol"), "first").evaluations
    model.calls.clear()
    again = study(model, method, 16, constraints={"a": {"max": 0.5}})
    table = run(again, "second", start_from="first").evaluations
    old, new = table[table.origin == "first"], table[table.origin == ""]
    assert designs(old) == designs(first)
    assert (old.status == "ok").tolist() == (first.a <= 0.5).tolist()
    # The other calls check the old rows: one before the search, and any that is still recommended after it.
    assert model.calls[1:17] == designs(new)
    assert len(new) == 16 and {model.calls[0], *model.calls[17:]} <= set(designs(old))
    assert (paid := len(model.calls)) <= 19
    assert not table.duplicated(["x", "y"]).any()
    pd.testing.assert_frame_equal(run(again, "second", start_from="first").evaluations, table)
    assert len(model.calls) == paid


def test_a_search_learns_from_the_rows_that_it_starts_from(write):
    def needle(x, y):
        return {"a": np.minimum(1, 400 * ((x - 0.21) ** 2 + (y - 0.77) ** 2))}

    hint = pd.DataFrame({"x": [0.22], "y": [0.76], "a": [400 * 2e-4]})
    described = study(needle, "auto", 1000, objectives={"a": "minimize"}, evaluation={})
    assert run(described, start_from=[hint]).front.a.item() < 1e-6


def test_rows_outside_the_ranges_are_kept_but_not_recommended(model):
    run(study(model), "first")
    narrow = study(model, "auto", 8) | {"inputs": {"x": {"range": [0.5, 1]}, "y": UNIT}}
    result = run(narrow, start_from="first")
    outside = result.evaluations.query("x < 0.5")
    assert (len(outside), set(outside.status)) == (12, {"infeasible"})
    assert result.front.x.min() >= 0.5


def test_another_model_or_other_fixed_inputs_are_refused_with_the_difference(model):
    run(study(model), "first")
    with pytest.raises(tradespace.InputError, match="different model"):
        run(study(lambda x, y, gain=1.0: {"a": x, "b": y}), "second", start_from="first")
    with pytest.raises(tradespace.InputError, match="gain is 1 there, and 2 here"):
        run(study(model) | {"inputs": {"x": UNIT, "y": UNIT, "gain": 2.0}}, "second", start_from="first")
    assert not Path("second").exists()


def test_rows_are_sorted_into_the_cases_that_they_belong_to(model):
    run(study(model, "grid", 9), "first")
    by_case = study(model, "grid", 5) | {"inputs": {"x": UNIT, "y": {"each": [1.0, 0.0]}}}
    table = run(by_case, start_from="first").evaluations
    assert table.groupby(["y", "origin"]).size().to_dict() == {
        (0, ""): 2,
        (0, "first"): 3,
        (1, ""): 2,
        (1, "first"): 3,
    }


def test_a_table_of_results_is_read_with_its_units(command, write):
    write(
        "tests.csv",
        "Run;Width [mm];Metal;Mass [g];Operator\n1;20;Steel;160,5;A\n2;35;tin;failed;B\n3;50;tin;;B\n",
    )
    lab = """
        inputs.width = { range = ["1 cm", "6 cm"] }
        inputs.metal = { choices = ["steel", "tin"] }
        objectives.mass = "minimize"
        units.mass = "kg"
    """
    write("lab.toml", lab)
    assert "no `problem`" in command("run", "lab.toml").err
    assert command("run", "lab.toml", "--from", "tests.csv").status == 0
    table = tradespace.load("results/lab").evaluations
    assert table[["width", "metal", "status"]].values.tolist() == [
        [0.02, "steel", "ok"],
        [0.035, "tin", "failed"],
    ]
    assert table.mass[0] == pytest.approx(0.1605)


def test_a_slow_models_changed_study_reuses_exact_matches_and_names_the_rest(command, write):
    write(
        "m.py",
        "import time\ndef f(x):\n open('calls.log', 'a').write('.'); time.sleep(0.004)\n return {'f': x}",
    )
    write("s.toml", 'problem = "m.py:f"\ninputs.x = { range = [0, 9], step = 1 }\nobjectives.f = "minimize"')
    command("run", "s.toml", "--no-report")
    changed = command(
        "run", "s.toml", "--no-report", "--set", "constraints.f.min=4", "--set", "inputs.x.range=[2, 11]"
    )
    assert "--from results/s" in changed.err
    assert len(Path("calls.log").read_text()) == 10 + 1 + 2
    result = tradespace.load("results/s-2")
    assert (result.evaluations.f.tolist(), result.front.x.item()) == (list(range(2, 12)), 4)


@pytest.mark.parametrize("method", METHODS)
def test_a_search_that_no_longer_replays_carries_on_from_the_stored_rows(model, method, monkeypatch):
    stored = run(study(model, method, 16), "run").evaluations
    model.calls.clear()
    decode = "tradespace.study.inputs.variables.Range._stretch"
    monkeypatch.setattr(decode, lambda self, unit, end: self.low + unit**1.01 * (end - self.low) * 0.999)
    table = run(study(model, method, 32), "run").evaluations
    pd.testing.assert_frame_equal(table[:16], stored)
    assert model.calls[1:] == designs(table[16:])
    assert 16 < len(table) <= 32
    assert not table.duplicated(["x", "y"]).any()
    assert "carried on from the stored results" in notes("run")


def test_a_time_limit_ends_a_run_that_the_same_command_finishes(write):
    def slow(x, y):
        time.sleep(0.01)
        return {"a": x, "b": y}

    limited = study(slow, "nsga2", 12)
    limited["search"]["time_limit"] = "0.035 s"
    sizes = [len(run(limited, "run").evaluations)]
    assert "time limit" in notes("run")
    while sizes[-1] < 12:
        sizes.append(len(run(limited, "run").evaluations))
        assert sizes[-1] > sizes[-2]
    assert len(sizes) >= 3
    pd.testing.assert_frame_equal(
        tradespace.load("run").evaluations, run(study(slow, "nsga2", 12)).evaluations
    )


def test_failed_rows_are_evaluated_again_on_request(write, monkeypatch):
    monkeypatch.setattr("tradespace.runs.store.store.PART_ROWS", 10)
    calls = []

    def licensed(x, y):
        import os

        calls.append(x)
        if x > 0.5 and "LICENCE" not in os.environ:
            raise OSError("no licence")
        return {"a": x, "b": y - x}

    described = study(licensed, "nsga2", 40)
    described["search"]["population"] = 10
    before = run(described, "run").evaluations
    monkeypatch.setenv("LICENCE", "1")
    assert (run(described, "run").evaluations.status == before.status).all()
    calls.clear()
    result = run(described, "run", retry_failed=True)
    assert sorted(calls) == sorted(before.x[before.status == "failed"])
    for table in (result.evaluations, tradespace.load("run").evaluations):
        assert (designs(table), set(table.status)) == (designs(before), {"ok"})
    assert result.front.x.max() > 0.5


def test_pandas_sees_an_output_that_first_appears_in_a_later_part(write, monkeypatch):
    monkeypatch.setattr("tradespace.runs.store.store.PART_ROWS", 5)
    described = study(lambda x, y: {"a": x, "b": y} | ({"late": "yes"} if y else {}), budget=8)
    table = run(described | {"inputs": {"x": UNIT, "y": {"each": [0, 1]}}}, "run").evaluations
    stored = pd.read_parquet("run/evaluations.parquet")
    assert stored.late.fillna("no").tolist() == table.late.fillna("no").tolist() == ["no"] * 8 + ["yes"] * 8


def test_a_row_whose_choice_is_inactive_is_told_to_the_search(write, monkeypatch):
    told = []
    monkeypatch.setattr(
        "tradespace.search.tpe.Tpe.tell", lambda self, points, outcome: told.append(len(points))
    )
    inputs = {
        "x": UNIT,
        "pumped": {"choices": [False, True]},
        "fluid": {"choices": ["water", "oil"], "when": {"pumped": True}},
    }
    described = study(lambda x, pumped, fluid="air": {"a": x, "b": len(fluid) - x}, inputs=inputs)
    run(described, "first")
    run(described | {"search": {"method": "tpe", "budget": 1}}, start_from="first")
    assert told[0] == 24


def test_a_new_price_in_a_catalogue_costs_no_evaluation(write):
    calls = []

    def model(motor_mass):
        calls.append(motor_mass)
        return {"a": motor_mass}

    tables = {"inputs": {"motor": {"catalogue": "motors.csv"}}, "objectives": {"motor_price": "minimize"}}
    write("motors.csv", "Name,Mass,Price\nsmall,1,10\nlarge,2,20\n")
    run(study(model, **tables), "first")
    write("motors.csv", "Name,Mass,Price\nsmall,1,10\nlarge,2,5\n")
    result = run(study(model, **tables), start_from="first")
    assert (result.front.motor.item(), set(result.evaluations.origin)) == ("large", {"first"})


def test_rows_that_differ_only_in_an_input_that_is_now_inactive_are_one(model):
    inputs = {"x": {"choices": [0, 1]}, "y": {"choices": [1, 2, 3]}}
    run(study(model, inputs=inputs), "first")
    conditional = inputs | {"y": inputs["y"] | {"when": {"x": 1}}}
    table = run(study(model, inputs=conditional), start_from="first").evaluations
    assert (len(table), table.a[table.x == 0].tolist()) == (4, [1])


def test_a_table_that_is_plainly_not_in_the_models_unit_must_say_its_own():
    lab = {"inputs": {"width": {"range": ["10 mm", "60 mm"]}}, "objectives": {"mass": "minimize"}}
    assert run(lab, start_from=[pd.DataFrame({"width": [0.02], "mass": [1]})]).front.width.item() == 0.02
    with pytest.raises(tradespace.InputError, match=r"as in width \[mm\]"):
        run(lab, start_from=[pd.DataFrame({"width": [20], "mass": [1]})])
