"""After a change of preference, every statement is about the design that it names, or says whose it is."""

import re

import numpy as np
import pytest
from views.page.browser.driving import assert_ranks_as, commanded, selection, set_weights, set_worth, texts

import tradespace


@pytest.fixture(scope="module")
def struts(tmp_path_factory):
    """Size 2 wins as the study stands, and size 4 once life counts for more."""
    study = {
        "problem": lambda size, load: {"mass": size, "life": size**0.5, "stress": load / size},
        "inputs": {"size": {"range": [1, 5], "step": 1}, "load": {"uniform": [90, 110]}},
        "objectives": {"mass": "minimize", "life": "maximize"},
        "constraints": {"stress": {"max": 50}, "mass": {"max": 4}},
        "baselines": {"old": {"size": 1}},
        "score": {"worth": {"mass": 1, "life": 1}},
    }
    result = tradespace.run(study, tmp_path_factory.mktemp("struts"), report=False)
    result.explain(budget=1500)
    result.report()
    return result


def name_of(result, size):
    return f"design {result.front.index[result.front['size'] == size][0]}"


def assert_is_about_size_4(page, struts):
    old, new = name_of(struts, 2), name_of(struts, 4)
    assert page.text_content("#winner") == new
    assert texts(page, "#design td") == [
        *("mass", "4", "1", "gives up 3 (300 %)"),
        *("life", "2", "1", "gains 1 (100 %)"),
    ]
    assert texts(page, "#margins td") == [
        "stress ≤ 50",
        "25",
        "25 (50 %)",
        "",
        "mass ≤ 4",
        "4",
        "none",
        "binds",
    ]
    verdict = page.inner_text("#verdict")
    assert f"Under the study's own preferences, {old} comes first instead" in verdict
    assert "The baseline 'old' breaks stress ≤ 50" in verdict
    assert "is feasible in only" not in verdict
    explained = page.inner_text("#explained")
    assert f"Findings on {old}, which comes first under the study's own preferences" in explained
    assert f"not about {new}" in explained
    assert "top-ranked" not in explained.lower()


@pytest.mark.main_path
def test_another_winner_has_its_own_margins_and_comparison(visit, struts):
    page = visit(struts.folder / "report.html")
    opening = page.inner_text("main")
    assert f"Recommended: {name_of(struts, 2)}" in opening
    assert "Top-ranked design: size = 2" in opening
    assert "is feasible in only" in page.inner_text("#verdict")

    set_worth(page, {"life": 0.01})
    assert_is_about_size_4(page, struts)
    assert "recommended" not in page.inner_text("body").lower()
    assert "belongs to the study's own preferences" in page.inner_text("#shortlist")

    page.click("#reset-weights")
    page.wait_for_selector("#scatter .annotation:has-text('A')")
    assert page.inner_text("#lead") in opening
    assert page.inner_text("#explained") in opening


def test_a_page_written_with_other_preferences_says_whose_explanation_it_has(visit, struts, tmp_path):
    page = visit(tradespace.write_report(struts, tmp_path, worth={"life": 0.01}))
    assert_is_about_size_4(page, struts)
    assert "Recommended" not in page.inner_text(".kicker")
    set_worth(page, {"life": 1})
    assert "Top-ranked design: size = 2" in page.inner_text("#explained")
    assert "instead" not in page.inner_text("#verdict")


def every_kind_of_limit(size, heat, spread):
    return {
        "mass": size,
        "life": size**0.5,
        "stress": np.array([1, 3, 2]) * 10 / size,
        "temperature": 300 + heat / size,
        "allowed": 400 - size,
        "efficiency": 0.9 + size / 100,
        "gap": size - 1,
        "play": spread + size / 10,
    }


@pytest.mark.parametrize(
    "more",
    [
        {"operating_cases": {"cold": {"inputs": {"heat": 10}}, "hot": {"inputs": {"heat": 60}}}},
        {
            "inputs": {"heat": 60, "spread": {"uniform": [0, 1]}},
            "constraints": {"play": {"max": 1.35, "probability": 0.9}},
        },
    ],
    ids=["operating cases", "a chance"],
)
def test_the_page_words_margins_and_gains_as_the_brief_does(visit, tmp_path, more):
    study = {
        "problem": every_kind_of_limit,
        "model_units": {"size": "m", "mass": "kg", "temperature": "K", "allowed": "K"},
        "units": {"mass": "g", "temperature": "degC", "allowed": "degC", "efficiency": "%"},
        "objectives": {"mass": "minimize", "efficiency": "maximize", "temperature": "minimize"},
        "baselines": {"old": {"size": 2}},
        "score": {"weights": {"mass": 9}},
        **more,
        "inputs": {"size": {"choices": [1, 2, 3, 4]}, "spread": 0.5} | more.get("inputs", {}),
        "constraints": {
            "stress": {"max": 40},
            "temperature": {"max": "allowed", "margin": "2 K"},
            "efficiency": {"min": "90.5 %"},
            "mass": {"max": "5 kg", "margin": "20 %"},
            "gap": {"min": 0},
        }
        | more.get("constraints", {}),
    }
    result = tradespace.run(study, tmp_path / "run")
    page = visit(result.folder / "report.html")
    before = page.text_content("#winner")
    set_weights(page, {"mass": 0.1})
    written = visit(tradespace.write_report(result, tmp_path, weights={"mass": 0.1}))
    assert page.text_content("#winner") == written.text_content("#winner") != before
    for cells in ("#margins td", "#design td"):
        assert texts(page, cells) == texts(written, cells)
    assert {"3.5 percentage points (3.9 %)", "binds at its reserve"} < set(texts(page, "#margins td"))


def test_the_score_axis_follows_the_preferences(visit, beams):
    page = visit(beams.folder / "report.html")
    page.select_option("#y", label="score")
    page.select_option("#basis", "worth")
    set_worth(page, {"mass": 1, "stiffness": 1, "cost": 1})
    scores = selection(page)["score"]
    ticks = page.locator(".axis", has=page.get_by_title("score")).locator(".tick").all_text_contents()
    assert scores.max() > 100
    assert scores.max() / 2 < float(ticks[-1]) < 1.1 * scores.max()
    page.wait_for_function(
        "(top) => document.querySelector('#scatter').layout.yaxis.range[1] > top", arg=scores.max()
    )


def test_a_cleared_scale_gives_way_to_the_range_of_the_designs(visit, beam_study, write):
    scaled = beam_study | {"score": {"scales": {"mass": {"best": 0, "worst": 1000}}}}
    page = visit(tradespace.run(scaled, "run").folder / "report.html")
    before = page.text_content("#winner")
    page.get_by_label("Best mass").fill("")
    page.get_by_label("Worst mass").fill("")
    (unscaled,) = tradespace.score(tradespace.run(beam_study | {"score": {}})).to_dict()["decisions"]
    assert unscaled["winner"] != before
    assert_ranks_as(page, unscaled)
    assert_ranks_as(page, *commanded(page))


def rates_on(page):
    """What one of each later criterion is worth in the first."""
    pairs = re.findall(
        r"([\d.e-]+) units? of \w+ is treated as worth ([\d.e-]+)", page.text_content("#rates")
    )
    return [float(price) / float(amount) for amount, price in pairs]


def test_worth_and_weights_turn_into_each_other_at_the_same_rates_in_every_case(visit, beam_study, write):
    study = beam_study | {
        "inputs": beam_study["inputs"] | {"width": {"each": [1, 3]}},
        "score": {"worth": {"mass": 3, "stiffness": 700, "cost": 1.3}},
    }
    page = visit(tradespace.run(study, "run").folder / "report.html")
    winners = texts(page, "#decisions td")
    for basis in ("weights", "worth", "weights"):
        page.select_option("#basis", basis)
        assert rates_on(page) == pytest.approx([3 / 700, 3 / 1.3], rel=5e-3)
        assert texts(page, "#decisions td") == winners
        assert_ranks_as(page, commanded(page)[0])
    page.get_by_label("width = 3").click()
    assert rates_on(page) == pytest.approx([3 / 700, 3 / 1.3], rel=5e-3)

    set_weights(page, {"cost": 2 * float(page.get_by_label("Weight of cost").input_value())})
    page.select_option("#basis", "worth")
    assert rates_on(page) == pytest.approx([3 / 700, 6 / 1.3], rel=5e-3)


def test_a_criterion_that_is_constant_in_the_open_case_still_counts_in_the_others(visit, write):
    write(
        "sites.csv",
        "name,site,mass,cost\nA,north,1,5\nB,north,2,5\nC,south,10,900\nD,south,10.1,200\nE,south,11,800\n",
    )
    page = visit(tradespace.write_report("sites.csv", minimize="mass,cost", cases="site"))
    page.select_option("#basis", "worth")
    assert texts(page, "#decisions td.best") == ["A", "D"]


def test_a_sweep_names_no_winner_until_the_reader_states_a_preference(visit, beam_study, write):
    page = visit(tradespace.run(beam_study | {"score": {"rank": False}}, "run").folder / "report.html")
    assert page.text_content(".kicker") == "Nothing to recommend"
    assert commanded(page)[0]["winner"] is None
    set_weights(page, {"cost": 2})
    assert_ranks_as(page, *commanded(page))
    assert texts(page, "#margins td")[0] == "mass ≤ 60"
