import re

import numpy as np
import pytest

import tradespace

STUDY = {
    "inputs": {"x": {"range": [0, 1], "step": 0.1}, "y": {"choices": [0, 1, 2]}, "load": 1},
    "objectives": {"mass": "minimize", "reach": "maximize"},
    "constraints": {"y": {"max": 1}},
    "search": {"method": "grid", "budget": 100},
    "score": {"weights": {"reach": 2}},
}


def model(x, y, load):
    return {"mass": load * (x**2 + y), "reach": x, "comfort": y, "grade": np.where(y > 0, "soft", "hard")}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return tradespace.run({"problem": model, **STUDY}, out=tmp_path_factory.mktemp("run") / "folder")


def best(source, **options):
    return tradespace.score(source, **options).to_dict()["decisions"][0]["ranking"][0]


def test_the_studys_weights_apply_until_they_are_overridden(result):
    # w·x − x² is greatest at x = w/2.
    assert best(result)["inputs"] == {"x": 1, "y": 0}
    assert best(result)["name"] == f"design {result.front.index[0]}"
    assert best(result, weights={"reach": 0.6})["inputs"]["x"] == pytest.approx(0.3)


def test_a_folder_its_front_csv_and_the_result_rank_alike(result):
    expected = tradespace.score(result, method="topsis").table["score"].tolist()
    assert tradespace.score(result.folder, method="topsis").table["score"].tolist() == expected
    for table in (result.folder / "front.csv", result.front):
        scores = tradespace.score(table, {"reach": 2}, method="topsis", minimize="mass", maximize="reach")
        assert scores.table["score"].tolist() == pytest.approx(expected)


def test_another_criterion_finds_the_best_feasible_design_off_the_stored_front(result):
    assert (result.front["y"] == 0).all()
    assert best(result, maximize=["comfort"], weights={"comfort": 5})["inputs"]["y"] == 1


def test_a_label_or_an_output_without_a_direction_is_refused(result):
    with pytest.raises(tradespace.InputError, match="'grade' is a label"):
        tradespace.score(result, minimize="grade")
    with pytest.raises(tradespace.InputError, match="'comfort' is not a criterion"):
        tradespace.score(result, {"comfort": 2})
    with pytest.raises(tradespace.InputError, match="needs a scorecard"):
        tradespace.score(result, method="raw_sum")


def test_each_case_is_a_decision_even_where_nothing_is_feasible():
    changes = {"inputs": STUDY["inputs"] | {"load": {"each": [1, -1]}}, "constraints": {"load": {"min": 0}}}
    result = tradespace.run({"problem": model, **STUDY, **changes})
    for options in ({}, {"maximize": "comfort"}):
        scores = tradespace.score(result, **options)
        assert [(name, bool(winner)) for name, winner in scores.winners.items()] == [
            ("load = 1", True),
            ("load = -1", False),
        ]
        assert scores.to_dict()["decisions"][1]["ranking"] == []
        assert set(scores.table["decision"]) == {"load = 1"}
        assert "No design is feasible" in scores._repr_html_()


def front_of(xs, **options):
    study = {"problem": lambda x: {"mass": x**2, "reach": x}, "inputs": {"x": xs}}
    study |= {"objectives": STUDY["objectives"], "search": {"method": "grid", "budget": 2000}}
    return tradespace.run(study, **options)


def test_a_dense_front_is_printed_without_near_twins_or_steps_to_them(command):
    front_of({"range": [0, 1], "step": 0.001}, out="run", report=False)
    out = command("score", "run", "--top", "3").out
    rows = re.findall(r"design \d+ +[\d.]+ +([\d.]+)%.* ([\d.]+)\n", out)
    shares, xs = np.array(rows, dtype=float).T
    # w·x − x² is greatest at x = w/2, and twins of x = 0.5 reach from 0.46 to 0.54.
    assert sorted(xs) == pytest.approx([0.46, 0.5, 0.54], abs=0.002)
    assert shares[0] == pytest.approx(100 * (1.08 / 2.08 - 0.92 / 1.92), abs=0.5)
    weights = re.findall(r"of reach is worth .* \(its weight \w+ ([\d.]+)\)", out)
    # A design is really different once x² has moved by a fifth from 0.25.
    assert list(map(float, weights)) == pytest.approx([2 * 0.2**0.5, 2 * 0.3**0.5], abs=0.015)
    assert "nearly the same" in out

    (decision,) = tradespace.score("run").to_dict()["decisions"]
    assert len(decision["ranking"]) == 1001
    assert decision["flips"][1]["weight"] == pytest.approx(1, abs=0.002)
    assert "lowest mass" in tradespace.score("run/front.csv", minimize="mass", maximize="reach")._repr_html_()


@pytest.mark.parametrize("name", ["drone", "drone.toml"])
def test_a_studys_name_leads_to_its_run_folder(command, write, name):
    write("drone.toml", 'problem = "drone.py:drone"')
    front_of({"choices": [1, 2]}, out="results/drone", report=False)
    for verb in ("score", "explain", "plot", "report"):
        status, _, err = command(verb, name)
        assert status == 2
        assert "did you mean the run results/drone?" in err
        assert "results/" not in command(verb, "dro").err
