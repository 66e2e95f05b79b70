"""A run's front.csv, and the page's CSV file, score as the run does."""

import json

import pandas as pd
import pytest

import tradespace

MODEL = """
def beam(depth, metal, load, span):
    stiffness = 2 if metal == "steel" else 1
    sag = load * span / (depth**2 * stiffness)
    return {"mass": depth * stiffness**0.8 * span, "sag": sag, "price": 3 * load}
"""
STUDY = """
problem = "beam.py:beam"
[inputs]
depth = { range = [1, 4], step = 0.25 }
metal = { choices = ["steel", "wood"] }
load = { each = [1, 10, 100] }
span = { each = [1.5, 2] }
[search]
method = "grid"
[objectives]
sag = "minimize"
"""
TRADE = 'mass = "minimize"\n[score]\n'
STUDIES = {
    "one objective": "",
    "weights": TRADE + "weights = { mass = 5, sag = 1 }",
    "worth": TRADE + "worth = { mass = 1, sag = 4 }",
    "scales": TRADE + "scales = { mass = { best = 0, worst = 10 }, sag = { best = 0, worst = 3 } }",
    "topsis": TRADE + 'method = "topsis"\nweights = { mass = 5, sag = 1 }',
    "tchebycheff": TRADE + 'method = "tchebycheff"\nweights = { mass = 5, sag = 1 }',
}


def winners(scores):
    return {each["name"]: each["ranking"][0]["values"] for each in scores.to_dict()["decisions"]}


@pytest.mark.parametrize("rest", STUDIES.values(), ids=STUDIES)
def test_the_front_of_a_study_with_cases_scores_to_the_runs_own_winners(tmp_path, rest):
    (tmp_path / "beam.py").write_text(MODEL)
    (tmp_path / "beam.toml").write_text(STUDY + rest)
    result = tradespace.run(tmp_path / "beam.toml", out=tmp_path / "run", report=False)
    expected = {name: pytest.approx(values) for name, values in winners(tradespace.score(result)).items()}
    copy = (tmp_path / "run" / "front.csv").rename(tmp_path / "mailed.csv")
    assert len(expected) == 6
    assert winners(tradespace.score(copy, minimize="sag,mass" if rest else "sag")) == expected


def test_designs_that_the_page_left_unranked_do_not_stretch_the_scale():
    rows = [
        ("design 1", 1, 0.6, 4, 3, "ok"),
        ("design 0", 2, 0.5, 1, 10, "ok"),
        ("design 2", 2, 0.5, 6, 1, "ok"),
        ("design 3", None, None, 6, 500, "ok"),
        ("design 4", None, None, 0, 0, "infeasible"),
    ]
    frame = pd.DataFrame(rows, columns=["name", "rank", "score", "mass", "cost", "status"])
    frame.loc[0, "score"] = (2 / 5 + 7 / 9) / 2
    table = tradespace.score(frame, minimize="mass,cost").table
    assert table["name"].tolist() == ["design 1", "design 0", "design 2"]
    assert table["score"].tolist() == pytest.approx(frame["score"][:3].tolist())
    assert tradespace.score(frame, {"mass": 9}, minimize="mass,cost").winners == {"table": "design 0"}


def test_cases_without_ranks_are_kept_apart_in_a_front_and_pointed_out_elsewhere(decide):
    text = "load,mass,cost / 1,1,2 / 1,2,1 / 10,10,20 / 10,20,10"
    assert [each.name for each in decide(text, "mass,cost", name="front_each.csv")] == [
        "load = 1",
        "load = 10",
    ]
    assert len(decide(text, "mass,cost", name="front_each.csv", cases="none")) == 1
    assert "--cases load" in decide(text, "mass,cost")[0].notes[-1]
    assert [each.values.tolist() for each in decide(text, "mass,cost", cases="load")] == [
        [[1, 2], [2, 1]],
        [[10, 20], [20, 10]],
    ]


def test_where_the_lowest_score_won_it_still_does():
    ranked = pd.DataFrame(
        {"name": ["internal", "external"], "rank": [1, 2], "score": [8, 15], "mass": [2, 12], "risk": [6, 3]}
    )
    assert tradespace.score(ranked, minimize="mass,risk").winners == {"table": "internal"}


def download(path, separator=",", **changes):
    """Under 0.25 × mass + 0.75 × life on their stated scales, b scores 0.7, Total 0.45 and a 0.375."""
    criteria = [
        {"column": "mass [kg]", "name": "mass", "unit": "kg", "direction": "minimize", "scale": [0, 10]},
        {"column": "life", "name": "life", "direction": "maximize", "weight": 3, "scale": [10, 0]},
    ]
    statement = {"method": "weighted_sum", "criteria": criteria, "standing": ["name", "rank", "score"]}
    rows = [
        ["b", 1, 0.7, 6.5, 8.1666666667],
        ["Total", 4, 0.45, 6, 14 / 3],
        ["a", 9, 0.375, 1, 2],
        ["x", None, None, 0.5, 1],
    ]
    frame = pd.DataFrame(rows, columns=["name", "rank", "score", "mass [kg]", "life"])
    frame[f"ranked by {json.dumps(statement | changes)}"] = None
    frame.to_csv(path, index=False, sep=separator, decimal="," if separator == ";" else ".")
    return path


@pytest.mark.parametrize("separator", [",", ";"])
def test_a_page_s_file_is_ranked_as_it_states(tmp_path, separator):
    scores = tradespace.score(download(tmp_path / "saved.csv", separator))
    expected = {"b": 0.7, "Total": 0.45, "a": 0.375}
    assert scores.table.set_index("name")["score"].to_dict() == pytest.approx(expected)
    assert "Left out line 5 ('x'): the page gave them no rank." in scores.to_dict()["decisions"][0]["notes"]


def test_flags_change_what_a_page_s_file_states(tmp_path):
    path = download(tmp_path / "saved.csv")
    assert tradespace.score(path, {"mass": 9}).winners == {"saved": "a"}
    assert tradespace.score(path, skip=["b"]).winners == {"saved": "Total"}
    assert tradespace.score(path, minimize="mass").winners == {"saved": "x"}
    unscaled = tradespace.score(path, scales={"mass": "none", "life": "none"}).table.set_index("name")[
        "score"
    ]
    assert unscaled[["b", "a"]].tolist() == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"criteria": []}, "is damaged; download the file again"),
        ({"method": "best"}, "unknown method 'best'"),
        ({"standing": ["name", "place", "score"]}, "unknown column 'place'"),
    ],
)
def test_a_damaged_statement_is_refused(tmp_path, changes, message):
    with pytest.raises(tradespace.InputError, match=message):
        tradespace.score(download(tmp_path / "saved.csv", **changes))
