"""One design serves every operating case. The bar's stress is force / area throughout."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

import tradespace

CASES = {
    "lift": {"inputs": {"force": "300 N"}, "weight": 1},
    "drop": {"inputs": {"force": "0.9 kN"}, "weight": 3},
}
FILE = """
    problem = "bar.py:bar"
    [operating_cases]
    lift = { inputs = { force = "300 N" } }
    drop = { inputs = { force = "900 N" } }
    [inputs]
    area = { range = [1, 20] }
    [objectives]
    mass = "minimize"
    [constraints]
    stress = { max = 100 }
    [search]
    budget = 200
"""


def bar(area, force):
    return {"stress": force / area, "mass": 2 * area}


def study(**tables):
    inputs, objectives = {"area": {"choices": [2, 4, 10]}}, {"mass": "minimize"}
    return {"problem": bar, "operating_cases": CASES, "inputs": inputs, "objectives": objectives} | tables


@pytest.fixture
def on_disk(write):
    write("bar.py", "def bar(area, force):\n    return {'stress': force / area, 'mass': 2 * area}")
    return write("study.toml", FILE)


@pytest.mark.parametrize(
    ("constraints", "area"),
    [
        ({"stress": {"max": 100}}, 10),
        ({"stress": {"max": 100, "operating_cases": ["lift"]}}, 4),
        ({"stress[lift]": {"max": 160}}, 2),
        ({"force": {"max": "stress"}}, None),
    ],
)
def test_a_constraint_holds_in_every_case_unless_it_names_some(constraints, area):
    assert tradespace.run(study(constraints=constraints)).front.area.tolist() == ([area] if area else [])


@pytest.mark.parametrize(("direction", "force"), [("minimize", 900), ("maximize", 300)])
def test_a_plain_objective_is_its_worst_case(table, direction, force):
    rows = table(study(objectives={"stress": direction}), "area")
    assert rows.stress.tolist() == pytest.approx(force / rows.area)
    assert rows["stress[lift]"].tolist() == pytest.approx(300 / rows.area)
    assert rows.mass.tolist() == [4, 8, 20]


def test_formulas_look_across_the_cases_and_keep_their_units():
    derived = {
        "most": "case_max(force)",
        "least": "case_min(stress * 2)",
        "mean": "case_mean(stress)",
        "share": "force / case_max(force)",
        "swing": "stress[drop] - stress['lift']",
    }
    result = tradespace.run(study(derived=derived, inputs={"area": 2}))
    row = result.front.iloc[0]
    assert row[["most", "least", "mean", "swing"]].tolist() == [900, 300, (150 + 3 * 450) / 4, 300]
    assert row[["share[lift]", "share[drop]"]].tolist() == pytest.approx([1 / 3, 1])
    assert (result.units["most"], result.units["force[drop]"]) == ("N", "N")


@pytest.mark.parametrize(
    ("formula", "stresses"), [("case_max(force) / 3 N", [1, 3]), ("force / 5 N", [5, 5])]
)
def test_a_tied_input_may_follow_the_cases(table, formula, stresses):
    row = table(study(inputs={"area": {"formula": formula}})).iloc[0]
    assert row[["stress[lift]", "stress[drop]"]].tolist() == pytest.approx(stresses)


def test_a_per_case_input_is_searched_in_each_and_a_baseline_can_set_it():
    tables = {
        "inputs": {"area": {"range": [1, 20], "per_case": True}},
        "derived": {"mean_mass": "case_mean(mass)"},
        "objectives": {"mean_mass": "minimize"},
        "constraints": {"stress": {"max": 100}},
        "baselines": {"old": {"area": 15, "area[drop]": 18}},
        "search": {"budget": 300},
    }
    result = tradespace.run(study(**tables))
    assert result.front.iloc[0][["area[lift]", "area[drop]"]].tolist() == pytest.approx([3, 9], rel=1e-3)
    assert result.evaluations.mean_mass[0] == (30 + 3 * 36) / 4


def test_a_vector_output_has_its_entries_in_each_case(table):
    def truss(area, force):
        return {"stress": [force / area, 2 * force / area], "mass": area}

    rows = table(study(problem=truss, constraints={"stress": {"max": 200}}), "area")
    assert rows["stress[drop][1]"].tolist() == [900, 450, 180]
    assert rows.status.tolist() == ["infeasible", "infeasible", "ok"]


@pytest.mark.parametrize("kind", ["csv", "xlsx", "frame"])
def test_the_cases_come_from_any_sheet(table, write, kind):
    sheet = pd.DataFrame(
        {"Case": [1, 2], "Force [kN]": [0.3, 0.9], "Weight": [1, 3], "Remark": ["up", "down"]}
    )
    sheet.to_csv("cases.csv", index=False)
    sheet.to_excel("cases.xlsx", index=False)
    given = study(operating_cases=sheet if kind == "frame" else f"cases.{kind}", inputs={"area": 3})
    with pytest.warns(UserWarning, match="'Remark' is left out"):
        row = table(given | {"derived": {"mean": "case_mean(stress)"}}).iloc[0]
    assert row[["stress[case 1]", "stress[case 2]", "mean"]].tolist() == pytest.approx([100, 300, 250])


def test_every_row_of_a_sheet_is_a_case_and_true_is_a_switch(table, write):
    write("cases.csv", "case,force,braced\nIdle,1,TRUE\nCruise,2,TRUE\nMaximum,4,FALSE\n")
    given = study(
        problem=lambda force, braced: {"mass": force / (2 if braced else 1)}, operating_cases="cases.csv"
    )
    row = table(given | {"inputs": {}}).iloc[0]
    assert row[["mass[Idle]", "mass[Maximum]", "mass"]].tolist() == [0.5, 4, 4]


def test_one_cases_label_can_be_compared(table):
    def flow(area, force):
        return {"regime": "rough" if force > 200 * area else "smooth"}

    rows = table(study(problem=flow, derived={"mass": "regime[drop] == 'rough'"}), "area")
    assert rows.mass.tolist() == [1, 1, 0]


def test_a_noisy_objective_has_the_mean_and_the_error_of_its_worst_case(table):
    noise = itertools.cycle([-1, -1, 1, 1])
    given = study(problem=lambda force: {"mass": force * (1 + next(noise) / 10)}, inputs={})
    row = table(given | {"evaluation": {"repeats": 2}}).iloc[0]
    assert (row.mass, row.mass_error) == pytest.approx((900, 90))


def test_a_failure_names_its_case(table):
    rows = table(
        study(problem=lambda area, force: {"mass": {3600: None}.get(int(area * force), 1) + 0}), "area"
    )
    assert rows.status.tolist() == ["ok", "failed", "ok"]
    assert rows.reason[1].startswith("in the operating case drop: TypeError")


def test_cases_that_give_a_model_the_same_inputs_share_its_call(table):
    calls = []
    cases = {
        name: {"inputs": {"force": force, "hours": hours}}
        for name, force, hours in [("a", 1, 1), ("b", 1, 2), ("c", 2, 2)]
    }
    given = study(problem=lambda area, force: {"mass": calls.append(force) or area}, operating_cases=cases)
    table(given | {"derived": {"work": "hours * force"}, "inputs": {"area": 2}})
    assert sorted(calls) == [1, 2]


def test_a_thousand_cases_are_served():
    cases = {f"c{i}": {"inputs": {"force": i}} for i in range(1, 1001)}
    result = tradespace.run(study(operating_cases=cases, constraints={"stress": {"max": 250}}))
    assert result.front[["area", "stress[c1000]"]].values.tolist() == [[4, 250]]


def test_run_eval_and_explain_say_which_case_binds(on_disk, command):
    assert "in drop" in command("run", on_disk, "--no-report").out
    (recommended,) = json.loads(command("run", on_disk, "--no-report", "--json").out)["recommendations"]
    (constraint,) = recommended["constraints"]
    assert (constraint["operating_case"], constraint["binds"]) == ("drop", True)

    assert "did you mean 'stress[" in command("score", "results/study", "--minimize", "stress").err
    assert "stress[drop] [-]" in pd.read_csv("results/study/front.csv")

    tried = command("eval", on_disk, "area=5")
    assert tried.status == 1
    assert "stress[drop] is 180" in tried.out
    assert "stress 60 180" in " ".join(tried.out.split())

    # The mass is 2 × 900 / limit, whose slope is -0.18 at a limit of 100.
    for options in ({"budget": 2000}, {"surrogate": True}):
        prices = tradespace.explain("results/study", **options).prices
        found = prices[["limit", "operating_case", "price"]].values.tolist()
        assert found == [["stress", "drop", pytest.approx(-0.18, rel=0.05)]]


def test_a_lab_is_asked_for_each_case_and_its_sheet_reads_back(write, command):
    write("lab.toml", FILE.replace('problem = "bar.py:bar"', "") + '[model_units]\nstress = "MPa"\n')
    assert command("suggest", "lab.toml", "--count", 4, "--out", "tests.csv").status == 0
    sheet = pd.read_csv("tests.csv")
    area = sheet["area"]
    results = {
        "mass[lift] [-]": 2 * area,
        "mass[drop] [-]": 2 * area,
        "stress[lift] [MPa]": 300 / area,
        "stress[drop] [MPa]": 900 / area,
    }
    assert set(sheet) == {"area", *results}
    sheet.assign(**results).to_csv("tests.csv", index=False)
    front = tradespace.run("lab.toml", start_from="tests.csv").front
    assert front.area.item() == np.min(area[area >= 9])
