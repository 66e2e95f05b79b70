"""Stated preferences: amounts of equal worth, scales, and the exchange rates that a ranking implies."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tradespace
from tradespace import InputError

LINES = pd.DataFrame({"name": list("abc"), "mass [kg]": [10, 20, 60], "loss [%]": [4, 2, 1]})
WORTH = {"mass": "20 kg", "loss": "1 %"}


def ranked(source=LINES, **options):
    options = {"minimize": "mass,loss"} | options if source is LINES else options
    return tradespace.score(source, **options).to_dict()["decisions"][0]


def scores(decision):
    return {each["name"]: each["score"] for each in decision["ranking"]}


@pytest.mark.parametrize(
    ("materials", "hottest"), [(["aluminum"], "450 K"), (["aluminum", "copper", "silver", "gold"], "600 K")]
)
def test_the_line_s_winner_by_worth_has_the_least_system_mass_whatever_else_is_listed(materials, hottest):
    study = {
        "problem": "transmission_line",
        "inputs": {
            "power": "100 kW",
            "length": "200 m",
            "voltage": "1 kV",
            "source_specific_mass": "20 kg/kW",
            "material": {"choices": materials},
            "temperature": {"range": ["300 K", hottest], "step": "2 K"},
        },
        "objectives": {"mass": "minimize", "loss_fraction": "minimize"},
        "search": {"method": "grid", "budget": 1000},
        "score": {"worth": {"mass": "20 kg", "loss_fraction": "1 %"}},
    }
    result = tradespace.run(study)
    lightest = result.evaluations.query("status == 'ok'")["system_mass"].idxmin()
    assert result.front.index[0] == lightest
    assert list(result.score().winners.values()) == [f"design {lightest}"]


def test_worth_adds_values_in_amounts_of_equal_worth_in_any_unit():
    assert scores(ranked(worth=WORTH)) == pytest.approx({"a": -4.5, "b": -3, "c": -4})
    assert scores(ranked(worth={"Mass": "20000 g", "loss": 1})) == pytest.approx(scores(ranked(worth=WORTH)))


@pytest.mark.parametrize("scale", ["10 kg..60 kg", "10..60 kg", (10, 60), {"best": "10000 g", "worst": 60}])
def test_a_scale_takes_the_place_of_the_range(scale):
    decision = ranked(scales={"mass": scale, "loss": (0, 2)})
    # Beyond its worst, a scale goes on: a's loss of 4 counts as -1.
    assert scores(decision) == pytest.approx({"a": 0, "b": 0.4, "c": 0.25})


@pytest.mark.parametrize(
    "stated",
    [
        {"worth": {"x": 0.3, "y": 2}},
        *(
            {"scales": {"x": (0.2, 0.7), "y": (1, 0)}, "method": m}
            for m in ("weighted_sum", "topsis", "tchebycheff")
        ),
    ],
)
@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(1, 5))
def test_with_stated_preferences_no_score_depends_on_what_else_is_listed(stated, seed, kept):
    table = pd.DataFrame(np.random.default_rng(seed).random((6, 2)), list("abcdef"), ["x", "y"])
    every, some = (
        tradespace.score(rows, minimize="x", maximize="y", **stated).table.set_index("name")["score"]
        for rows in (table, table[:kept])
    )
    assert some.to_dict() == pytest.approx(every[some.index].to_dict())


def test_unstated_rates_are_said_with_their_source_and_a_remedy_that_gives_the_same_order(command, write):
    write("t.csv", LINES.to_csv(index=False))
    out = command("score", "t.csv", "--minimize", "mass,loss").out
    # 3 % of loss and 50 kg each span a whole weight. Lines b and a are 10 kg and 2 % apart.
    assert "1 % of loss is treated as worth 16.7 kg of mass" in out
    assert "mass from 10 kg (a) to 60 kg (c)" in out
    assert "If 1 % of loss is worth less than 5 kg of mass (its weight below 0.3), a wins." in out
    assert '--worth "mass=16.7 kg" --worth "loss=1 %"' in out
    stated = command(
        "score", "t.csv", "--minimize", "mass,loss", "--worth", "mass=16.7 kg,loss=1 %", "--json"
    )
    (decision,) = json.loads(stated.out)["decisions"]
    assert decision["winner"] == "b"
    flip = decision["flips"][1]
    assert sorted(each["rate"]["equals"] for each in (flip, flip["opposite"])) == pytest.approx([5, 40])
    assert "Nobody" not in " ".join(decision["recommendation"]["assumptions"])


def test_a_temperature_s_worth_is_a_difference_and_its_scale_is_not():
    table = pd.DataFrame({"name": list("ab"), "peak [K]": [300, 310], "cost": [2, 1]})
    by_worth = ranked(table, minimize="peak,cost", worth={"peak": "5 degC", "cost": 1})
    assert scores(by_worth) == pytest.approx({"a": -62, "b": -63})
    on_scale = ranked(table, minimize="peak", scales={"peak": "26.85 degC..46.85 degC"})
    assert scores(on_scale) == pytest.approx({"a": 1, "b": 0.5})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"worth": {"mass": "20 kg"}}, "add one for loss"),
        ({"worth": WORTH | {"mass": "0 kg"}}, "above zero"),
        ({"worth": WORTH | {"mass": "3 m"}}, "does not convert"),
        ({"worth": WORTH, "weights": {"mass": 2}}, "takes the place of weights"),
        ({"worth": WORTH, "method": "topsis"}, "does not work with worth"),
        ({"worth": ["20 kg"]}, "by name"),
        ({"scales": {"mass": "60 kg..10 kg"}}, "the best value comes first"),
        ({"scales": {"mass": "60 kg"}}, "the best value and then the worst"),
        ({"scales": {"mas": (1, 2)}}, "did you mean 'mass'"),
    ],
)
def test_preferences_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        ranked(**options)


def test_each_stakeholder_has_their_own_kind_of_preference():
    people = {
        "structures": {"mass": "2 kg", "loss": "1 %"},
        "power": {"worth": {"mass": 50, "loss": 1}},
        "office": {"scales": {"loss": (0, 100)}, "loss": 3},
        "plain": {"mass": 1},
    }
    assert [each["winner"] for each in ranked(stakeholders=people)["stakeholders"]] == list("acab")


def test_weights_or_another_method_set_a_study_s_worth_aside_and_say_so():
    study = {"problem": lambda x: {"a": x, "b": (1 - x) ** 2}, "inputs": {"x": {"choices": [0, 0.5, 1]}}}
    study["objectives"] = {"a": "minimize", "b": "minimize"}
    plain, stated = tradespace.run(study), tradespace.run(study | {"score": {"worth": {"a": 1, "b": 9}}})
    assert ranked(stated)["ranking"][0]["inputs"] == {"x": 0}
    assert ranked(stated, worth={"b": 0.1})["ranking"][0]["inputs"] == {"x": 1}
    for options in ({"weights": {"b": 2}}, {"method": "topsis"}, {"maximize": "x"}):
        assert scores(ranked(stated, **options)) == scores(ranked(plain, **options))
        assert "set aside" in " ".join(ranked(stated, **options)["notes"])


def test_a_scorecard_takes_worth(write):
    card = """
        criteria.safety = { scale = [1, 5], direction = "maximize", worth = 1 }
        criteria.cost = { scale = [1, 9], direction = "minimize", worth = 4 }
        decisions.pump.one.ratings = { safety = 4, cost = 8 }
        decisions.pump.two.ratings = { safety = 2, cost = 2 }
    """
    assert scores(ranked(write("card.toml", card))) == {"one": 2, "two": 1.5}
    with pytest.raises(InputError, match="for every criterion"):
        ranked(write("card.toml", card.replace(", worth = 4", "")))


def test_round_off_does_not_decide_and_a_huge_value_does_not_make_a_tie():
    table = pd.DataFrame({"name": list("ab"), "cost": [1, 2], "mass": [0.7 + 1e-13, 0.7]})
    decision = ranked(table, minimize="cost,mass", weights={"mass": 3})
    assert (decision["winner"], decision["constant"]) == ("a", ["mass"])
    table = pd.DataFrame({"name": list("abc"), "cost": [2, 1, np.finfo(float).max], "mass": [1, 1.5, 0]})
    decision = ranked(table, minimize="cost,mass", worth={"cost": 0.5, "mass": 1})
    assert [(each["name"], each["rank"]) for each in decision["ranking"]] == [("b", 1), ("a", 2), ("c", 3)]


@pytest.mark.parametrize(
    ("worth", "is_assumed"), [({"a": 1}, True), ({"a": 3}, False), ({"a": 3, "b": 2}, False)]
)
def test_a_rate_that_the_user_stated_is_not_called_the_study_s_assumption(worth, is_assumed):
    study = {
        "problem": lambda x: {"a": x, "b": 1 / x},
        "inputs": {"x": {"choices": [1, 2, 3]}},
        "objectives": {"a": "minimize", "b": "minimize"},
        "score": {"worth": {"a": 1, "b": 2}, "assumed": True},
    }
    (decision,) = tradespace.score(tradespace.run(study), worth=worth).to_dict()["decisions"]
    assert ("marks this as assumed" in decision["recommendation"]["assumptions"][0]) == is_assumed
