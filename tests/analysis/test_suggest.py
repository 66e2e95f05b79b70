"""`suggest`: the table is the only state."""

import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import tradespace

BOWL = {"inputs": {"x": {"range": [0, 1]}, "y": {"range": [0, 1]}}, "objectives": {"f": "minimize"}}
ROD = """
[model_units]
mass = "kg"
[inputs]
length = { range = ["10 mm", "90 mm"] }
grade = { labels = ["316 L", "304 L"] }
[objectives]
mass = "minimize"
"""


def bowl(designs):
    return designs[["x", "y"]].assign(f=1 + np.hypot(0.5, 3 * np.hypot(designs.x - 0.3, designs.y - 0.6)))


def spread(count, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((count, 2)), columns=["x", "y"])


def test_rounds_of_suggestions_find_the_optimum_and_run_gives_the_front():
    table = bowl(tradespace.suggest(BOWL, count=8))
    for _ in range(4):
        table = pd.concat([table, bowl(tradespace.suggest(BOWL, start_from=table, count=4))])
    assert not table.duplicated().any()
    assert tradespace.run(BOWL, start_from=table).front["f"].tolist() == pytest.approx([1.5], abs=0.01)


@pytest.mark.parametrize("results", [0, 12])
def test_the_same_table_gives_the_same_designs_and_pending_ones_are_not_repeated(results):
    table = bowl(spread(results))
    first = tradespace.suggest(BOWL, start_from=table, count=3)
    pd.testing.assert_frame_equal(first, tradespace.suggest(BOWL, start_from=table, count=3))
    second = tradespace.suggest(BOWL, start_from=pd.concat([table, first]), count=3)
    assert not pd.concat([first, second])[["x", "y"]].duplicated().any()


def test_intervals_hold_about_as_many_noisy_results_as_they_claim():
    rng, held, widths = np.random.default_rng(0), [], []
    for seed in range(3):
        table = bowl(spread(25, seed))
        found = tradespace.suggest(BOWL, start_from=table.assign(f=table.f + rng.normal(0, 0.1, 25)), count=4)
        results = bowl(found).f.to_numpy() + rng.normal(0, 0.1, (100, 4))
        low, high = found.predicted_f_low.to_numpy(), found.predicted_f_high.to_numpy()
        held.append((low <= results) & (results <= high))
        widths.append(high - low)
    # The noise alone needs a width of 0.39.
    assert np.mean(held) > 0.88 and np.median(widths) < 1


def test_designs_respect_conditions_mixtures_constraints_on_inputs_and_baselines():
    study = {
        "inputs": {
            **{name: {"range": [0, 1]} for name in "abc"},
            "oven": {"choices": ["yes", "no"]},
            "hours": {"range": [1, 9], "integer": True, "when": {"oven": "yes"}},
        },
        "derived": {"total": "a + b + c", "value": "f * (1 + a)"},
        "objectives": {"value": "maximize"},
        "constraints": {"total": {"equals": 1}, "a": {"max": "b"}},
        "baselines": {"now": {"a": 0.2, "b": 0.3, "c": 0.5, "oven": "yes", "hours": 2}},
    }
    first = tradespace.suggest(study, count=10)
    assert first.iloc[0].tolist() == [0.2, 0.3, 0.5, "yes", 2]
    second = tradespace.suggest(study, start_from=first.assign(f=1 + first.b - first.c**2), count=4)
    both = pd.concat([first, second])
    assert (both.a + both.b + both.c).tolist() == pytest.approx([1] * 14, abs=1e-9)
    assert (both.a <= both.b).all() and (both.hours.isna() == (both.oven == "no")).all()
    truth = (1 + second.b - second.c**2) * (1 + second.a)
    assert second.predicted_value.tolist() == pytest.approx(truth.tolist(), rel=0.05)


def test_a_small_space_runs_out():
    study = {"inputs": {"n": {"range": [1, 5], "integer": True}}, "objectives": {"f": "minimize"}}
    table = pd.DataFrame({"n": [1, 2, 4], "f": [3, 2, None]})
    assert sorted(tradespace.suggest(study, start_from=table, count=4).n) == [3, 5]
    assert tradespace.suggest(study, start_from=pd.DataFrame({"n": range(1, 6), "f": 1.0})).empty


def test_each_case_gets_its_own_designs():
    study = BOWL | {"inputs": BOWL["inputs"] | {"load": {"each": [1, 2]}}}
    assert tradespace.suggest(study, count=2).load.tolist() == [1, 1, 2, 2]


def test_the_sheet_keeps_the_table_and_its_units_and_can_be_passed_back(command, write):
    write("rod.toml", ROD)
    sheet = write(
        "tests.csv",
        "Serial,length (cm),grade,mass (g),Remark\n"
        "007,2.5,316 L,31,=ok\n8,4,304 L,failed,\n9,5,304 L,,Monday\n",
    )
    status, out, _ = command("suggest", "rod.toml", "--from", sheet, "--count", 2, "--out", sheet, "--json")
    table = pd.read_csv(sheet, dtype=str, keep_default_na=False)
    assert status == 0 and list(table) == ["Serial", "length (cm)", "grade", "mass (g)", "Remark"]
    assert table.values[:3].tolist() == [
        ["007", "2.5", "316 L", "31", "'=ok"],
        ["8", "4", "304 L", "failed", ""],
        ["9", "5", "304 L", "", "Monday"],
    ]
    metres = [design["length"] for design in json.loads(out)["designs"]]
    assert (table["length (cm)"][3:].astype(float) / 100).tolist() == pytest.approx(metres)
    again = json.loads(command("suggest", "rod.toml", "--from", sheet, "--json").out)
    assert (again["results"], again["pending"]) == (2, 3)


def test_a_file_that_would_lose_anything_is_copied_first(command, write, tmp_path):
    write("rod.toml", ROD)
    command("suggest", "rod.toml", "--count", 2, "--out", "tests.xlsx")
    book = openpyxl.load_workbook("tests.xlsx")
    book.active["C2"] = 0.5
    book.create_sheet("notes")["A1"] = "calibrated in May"
    book.save("tests.xlsx")
    typed = (tmp_path / "tests.xlsx").read_bytes()
    assert "kept as" in command("suggest", "rod.toml", "--from", "tests.xlsx", "--out", "tests.xlsx").out
    assert (tmp_path / "tests.before-1.xlsx").read_bytes() == typed
    assert pd.read_excel("tests.xlsx", engine="openpyxl")["mass [kg]"].fillna(0).tolist() == [0.5, 0, 0]


@pytest.mark.parametrize("arguments", [("--count", 0), ("--out", "next.txt"), ("--from", "nowhere.csv")])
def test_bad_arguments_get_one_message(command, write, arguments):
    status, out, err = command("suggest", write("rod.toml", ROD), *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_a_search_that_has_converged_does_not_spend_tests_on_one_design():
    table = pd.concat([spread(14), pd.DataFrame({"x": [0.3], "y": [0.6]})], ignore_index=True)
    table["f"] = (table.x - 0.3) ** 2 + (table.y - 0.6) ** 2
    designs = tradespace.suggest(BOWL, start_from=table, count=4)[["x", "y"]]
    assert pdist(designs).min() > 0.019 and np.hypot(designs.x - 0.3, designs.y - 0.6).min() > 0.001


def test_results_count_where_an_inactive_input_has_a_default_outside_its_options():
    def cooler(cooling, size, fluid="air"):
        return {"rise": size + (cooling == "passive") + 2 * (fluid == "oil")}

    inputs = {"cooling": {"choices": ["passive", "pumped"]}, "size": {"range": [1, 2]}}
    inputs["fluid"] = {"choices": ["oil", "water"], "when": {"cooling": "pumped"}}
    study = {"problem": cooler, "inputs": inputs, "objectives": {"rise": "minimize"}}
    table = tradespace.run(study | {"search": {"method": "sobol", "budget": 16}}).evaluations
    found = tradespace.suggest(study, start_from=table, count=3)
    truth = cooler(found.cooling, found["size"], found.fluid)["rise"]
    assert found.predicted_rise.tolist() == pytest.approx(truth.tolist(), abs=0.01)
    assert tradespace.explain(study, start_from=table).fit.loc["rise", "results"] == 16


def test_the_example_goes_from_suggestions_to_a_report(command, tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "examples" / "lab", tmp_path, dirs_exist_ok=True)
    out = command("suggest", "bond.toml", "--from", "tests.csv", "--count", 3, "--out", "tests.csv").out
    assert "13 results and 1 pending" in out and len(pd.read_csv("tests.csv")) == 17
    assert command("run", "bond.toml", "--from", "tests.csv", "--no-report").status == 0
    assert tradespace.load("results/bond").front["strength"].tolist() == [22.1]


def test_nothing_is_suggested_that_breaks_a_constraint_on_inputs():
    assert tradespace.suggest(BOWL | {"constraints": {"x": {"min": 2}}}, count=2).empty


@pytest.mark.filterwarnings("ignore:.*outside its range")
def test_a_mistyped_result_or_the_wrong_units_give_no_confident_prediction():
    table = bowl(spread(12))
    assert "predicted_f" not in tradespace.suggest(BOWL, start_from=table * 1000)
    table.loc[3, "f"] *= 100
    found = tradespace.suggest(BOWL, start_from=table)
    assert 100 < (found.predicted_f_high - found.predicted_f_low).item() < 10_000
