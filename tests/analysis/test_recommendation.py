"""The shortlist, margins and baselines, on a front with a closed form."""

import io
import json
import sys
from itertools import cycle

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import tradespace
from tradespace.analysis.recommendation.choices import own_fronts
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.scoring.fronts import recommended_rows
from tradespace.analysis.trade_space.sources import run_space
from tradespace.views.terminal.console import print_json
from tradespace.views.terminal.run import print_findings


def model(x, metal):
    """With 1 of loss worth r of mass, the best x is 1 − 1/2r. Lead is 0.1 worse in both."""
    extra = 0.1 * (metal == "lead")
    return {"mass": x + extra, "heat_loss": (1 - x) ** 2 + extra, "size": 4 * x}


STUDY = {
    "problem": model,
    "inputs": {"x": {"range": [0, 1], "step": 0.005}, "metal": {"choices": ["tin", "lead"]}},
    "objectives": {"mass": "minimize", "heat_loss": "minimize"},
    "constraints": {"size": {"max": 3.6}},
    "baselines": {"now": {"x": 0.8, "metal": "lead"}},
    "search": {"method": "grid", "budget": 500},
    "score": {"worth": {"mass": 1, "heat_loss": 1}},
}


def found(**changes):
    return Recommendation(run_space(tradespace.run(STUDY | changes)._run))


@pytest.fixture(scope="module")
def plain():
    return found()


def test_the_shortlist_holds_different_designs_each_with_its_reason(plain):
    assert [(each.letter, each.description, each.why) for each in plain.options] == [
        ("A", "x 0.5 and metal tin", "recommended"),
        ("B", "x 0 and metal tin", "lowest mass"),
        ("C", "x 0.9 and metal tin", "lowest heat loss"),
        ("D", "x 0.5 and metal lead", "best with metal lead"),
        ("E", "x 0.835 and metal tin", "best if heat loss counts 3 times as much"),
    ]
    assert recommended_rows(plain.space.run) == [each.index for each in plain.options[:3]]


@pytest.mark.parametrize("method", ["weighted_sum", "topsis", "tchebycheff"])
def test_the_result_front_csv_and_score_break_ties_alike(write, method):
    # Each of 300 designs shares its figures with 99 others.
    study = {
        "problem": lambda x: {"mass": x % 3, "heat_loss": 2 - x % 3},
        "inputs": {"x": {"range": [1, 300], "integer": True}},
        "objectives": STUDY["objectives"],
        "search": {"method": "grid", "budget": 300},
        "score": {"method": method},
    }
    run = tradespace.run(study, "run", report=False)
    order = run.score().table["x"].tolist()
    assert len(order) == 300
    assert run.front["x"].tolist() == pd.read_csv("run/front.csv")["x"].tolist() == order


def test_each_option_says_what_it_trades_and_when_it_wins(plain):
    first, lightest, _, lead, _ = plain.options
    assert lightest.trade == "Against A it gains 0.5 (100 %) in mass, and gives up 0.75 (300 %) in heat loss."
    # Two designs at x and y tie at a rate of 1 / (2 − x − y).
    assert "worth less than 0.667 units of mass" in lightest.wins
    assert "worth between 0.667 and 1.5 units of mass" in first.wins
    assert "never wins" in lead.wins


def test_margins_say_which_constraints_bind_and_baselines_what_is_gained(plain):
    (margin,) = plain.margins
    assert (margin.value, margin.margin, margin.binds) == (2, pytest.approx(1.6), False)
    assert found(constraints={"size": {"max": 1.6}}).margins[0].binds
    (baseline,) = plain.baselines
    assert [each.amount for each in baseline.differences] == pytest.approx([0.5 - 0.9, 0.25 - 0.14])
    assert "gains 0.4 (44.4 %) in mass, and gives up 0.11 (78.6 %) in heat loss" in str(baseline)


def test_an_option_s_own_front_is_as_far_behind_as_its_penalty(plain):
    tin, lead = own_fronts(plain.space, 0, "metal", 8)
    assert (tin.nearest, tin.typical, len(lead.designs)) == (0, 0, 181)
    # The front spans 0.9 in mass and 0.99 in loss.
    assert 0.1 / 0.99 - 1e-9 <= lead.nearest <= lead.typical <= 0.1 / 0.9 + 1e-9


def test_a_sweep_without_a_winner_names_none_until_preferences_are_given(command):
    result = tradespace.run(STUDY | {"score": {"rank": False}}, "run", report=False)
    assert list(result.score().winners.values()) == [None]
    status, out, _ = command("score", "run")
    assert status == 0 and "names no winner" in out and "recommended" not in out.lower()
    assert all(result.score(worth={"mass": 1, "heat_loss": 1}).winners.values())


def test_a_noisy_recommendation_gives_its_standard_error():
    random = np.random.default_rng(0)
    noisy = found(
        problem=lambda x, metal: {"mass": x + random.normal(0, 0.01)},
        inputs={"x": {"choices": [1, 2]}, "metal": "tin"},
        objectives={"mass": "minimize"},
        **{key: {} for key in ("constraints", "baselines", "score")},
        evaluation={"repeats": 5},
    )
    assert f"± {noisy.design['mass_error']:.4g}" in " ".join(noisy.remarks)


def test_an_option_with_nothing_feasible_is_named():
    only_tin = found(constraints={"mass": {"max": 0.05}})
    assert "No feasible design was found with metal lead." in only_tin.remarks


def test_a_difference_has_no_percentage_where_zero_is_arbitrary():
    table = pd.DataFrame({"name": ["p", "q"], "peak [degC]": [10, 20], "trim": [1, -1], "mass": [2, 4]})
    scores = tradespace.score(table, minimize="peak,trim,mass")
    trade = Recommendation(scores._space).options[1].trade
    assert trade == "Against p it gains 2 in trim, and gives up 10 °C in peak and 2 (100 %) in mass."


def test_a_vector_is_summed_up_and_its_worst_entry_gives_the_margin():
    vector = found(
        problem=lambda t: {"mass": t.sum(), "stress": np.arange(1, 6) / t},
        inputs={"t": {"choices": [1, 3], "size": 5}},
        objectives={"mass": "minimize"},
        constraints={"stress": {"max": 2}},
        baselines={},
        score={},
    )
    assert "t from 1 to 3 in 5 entries, which gives mass 11" in vector.headline
    assert [each.texts for each in vector.margins] == [("stress ≤ 2", "2 at stress[1]", "none", "binds")]


def test_an_imported_winner_that_the_model_has_confirmed_needs_no_remark(write, command):
    write("earlier.csv", "x,metal,mass,heat_loss,size\n0.5,tin,0.5,0.25,2\n")
    tradespace.run(
        STUDY | {"search": {"method": "sobol", "budget": 4, "from": ["earlier.csv"]}}, "run", report=False
    )
    out = command("score", "run").out
    assert "has x 0.5 and metal tin" in out and "earlier.csv" not in out


def test_without_a_model_the_winner_s_table_and_row_are_named(write, command):
    write("cfd.csv", "angle,drag\n1,5\n2,3\n3,4\n")
    write(
        "lab.toml", 'inputs.angle.range = [0, 4]\nobjectives.drag = "minimize"\nsearch.from = ["cfd.csv"]\n'
    )
    assert "taken from cfd.csv, line 3." in command("run", "lab.toml", "--no-report").out


def test_outputs_called_origin_or_error_are_only_outputs(command):
    readings = cycle([99, 101])

    def governor(x):
        return {"speed": next(readings), "speed_error": 30, "origin": "Sweden"}

    study = {"problem": governor, "inputs": {"x": {"choices": [1]}}, "objectives": {"speed": "maximize"}}
    tradespace.run(study | {"evaluation": {"repeats": 2, "vectorized": False}}, "run", report=False)
    out = command("score", "run").out
    # The standard error of the mean of two readings is half their difference.
    assert "is speed 100 ± 1." in out and "Sweden" not in out


@pytest.mark.parametrize(("output", "result"), [("mass", np.inf), ("mass", np.nan), ("size", np.nan)])
def test_a_baseline_that_failed_is_said_to_have_failed(command, output, result):
    def failing(x, metal):
        return model(x, metal) | {output: np.where(x == 1, result, x)}

    baselines = {"now": {"x": 1, "metal": "lead"}}
    run = tradespace.run(STUDY | {"problem": failing, "baselines": baselines}, "run", report=False)
    said = f"failed, so there is nothing to compare: {output} is NaN or infinite"
    assert f"The baseline 'now' {said}" in command("score", "run").out
    assert said in run.report("page.html").read_text(encoding="utf-8")
    assert any("The baseline now failed." in text.get_text() for text in run.plot().findobj(Text))
    (baseline,) = run.score().to_dict()["decisions"][0]["recommendation"]["baselines"]
    assert baseline == {
        "name": "now",
        "values": {"mass": None, "heat_loss": None, "x": 1, "metal": "lead"},
        "differences": {},
        "breaks": [],
        "failed": True,
        "reason": f"{output} is NaN or infinite",
    }


def test_json_is_strict_and_plain_ascii(capsys):
    print_json({"µ": np.array([np.nan, 1]), 2: (np.float64("inf"), np.int64(3), "𒀀")})
    print_json(["\udc80", float("nan")])
    out = capsys.readouterr().out
    first, end = json.JSONDecoder().raw_decode(out)
    assert out.isascii() and first == {"µ": [None, 1], "2": [None, 3, "𒀀"]}
    assert json.loads(out[end:]) == ["\udc80", None]


def test_many_cases_get_a_row_each_and_all_their_rankings_in_json(command):
    inputs = {"x": {"range": [0, 1], "step": 0.25}, "load": {"each": list(range(1, 21))}}
    study = STUDY | {"problem": lambda x, load: {"mass": x, "heat_loss": load * (1 - x) ** 2, "size": x}}
    tradespace.run(study | {"inputs": inputs, "baselines": {}}, "run", report=False)
    rows = [line.split() for line in command("score", "run").out.splitlines()[2:22]]
    steps = np.linspace(0, 1, 5)
    assert [float(row[1]) for row in rows[4:]] == [1.0] * 16
    decisions = json.loads(command("score", "run", "--json").out)["decisions"]
    best = [-(steps + load * (1 - steps) ** 2).min() for load in range(1, 21)]
    assert [each["ranking"][0]["score"] for each in decisions] == pytest.approx(best)


def test_signs_that_a_code_page_lacks_are_spelt_out(plain, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", errors="replace")
    monkeypatch.setattr(sys, "stdout", stream)
    print_findings(plain.space.run, 0, [])
    stream.seek(0)
    text = stream.read()
    assert "size <= 3.6" in text and "?" not in text
