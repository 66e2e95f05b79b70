"""The page ranks, selects and compares as the commands do."""

import numpy as np
import pandas as pd
import pytest
from views.page.browser.driving import (
    NASTY,
    assert_ranks_as,
    axis,
    commanded,
    downloaded,
    drag,
    selection,
    set_weights,
    shortlist_of,
    texts,
)

import tradespace
from tradespace.views.page import contents


@pytest.mark.main_path
def test_sliders_rank_a_run_as_its_command_does(visit, beams, monkeypatch):
    monkeypatch.chdir(beams.folder)
    page = visit(beams.folder / "report.html")
    own = tradespace.score(beams).to_dict()["decisions"][0]
    assert page.text_content("#winner") == own["winner"]
    assert page.text_content(".sentence") == own["summary"]
    options = shortlist_of(beams)
    assert texts(page, "#shortlist strong") == [each["description"] for each in options]
    assert texts(page, "#designs td:nth-child(2)")[: len(options)] == [each["name"] for each in options]
    assert texts(page, "#compare thead th")[1:4] == list("ABC")

    page.locator("input[type=range]").nth(1).fill("9.5")
    reweighted = tradespace.score(beams, {"stiffness": 9.5}).to_dict()["decisions"][0]
    assert reweighted["winner"] != own["winner"]
    assert_ranks_as(page, reweighted)
    assert own["summary"] not in page.text_content("#verdict")

    for method in ("weighted_sum", "topsis", "tchebycheff"):
        page.select_option("#method", method)
        for weights in (
            {"mass": 0.37, "stiffness": 25, "cost": 3},
            {"mass": 1, "stiffness": 1e-3, "cost": 0},
        ):
            set_weights(page, weights)
            (decision,) = commanded(page)
            assert decision["method"] == method
            assert {each["name"]: each["weight"] for each in decision["criteria"]} == weights
            assert_ranks_as(page, decision)
        page.wait_for_function(
            """(parts) => document.querySelector('#breakdown').data
                ?.every((bar, index) => Math.abs(bar.x[0] - parts[index]) < 1e-9)""",
            arg=list(decision["ranking"][0]["contributions"].values()),
        )

    for bad in ({"stiffness": 0, "mass": 0}, {"mass": -1}, {"mass": ""}):
        set_weights(page, bad)
        assert page.is_visible("#weights-fault")
        assert "--weight mass=1 " in page.text_content("#command")
    page.click("#reset-weights")
    assert page.text_content(".sentence") == own["summary"]


@pytest.mark.main_path
def test_a_selection_in_one_view_shows_in_all(visit, beams):
    page = visit(beams.folder / "report.html")
    designs = beams.evaluations.rename(index="design {}".format)
    assert len(selection(page)) == len(designs)

    drag(page, axis(page, "height"), (0.5, 0.1), (0.5, 0.5))
    chosen = selection(page)
    # The axis runs from 1 to 4, with a little room at each end.
    assert (chosen["height"].min(), chosen["height"].max()) == pytest.approx((2.5, 3.77), abs=0.03)
    within = designs[designs["height"].between(chosen["height"].min(), chosen["height"].max())]
    assert set(chosen["name"]) == set(within.index)
    assert chosen["mass"].tolist() == pytest.approx(within["mass"][chosen["name"]].tolist(), rel=1e-14)
    assert page.text_content("#selected") == f"{len(within)} of {len(designs)} selected"
    assert texts(page, "#designs td:nth-child(2)") == chosen["name"][:10].tolist()
    page.wait_for_function(
        "(count) => document.querySelector('#scatter').data[0].x.length === count",
        arg=len(designs) - len(within),
    )

    page.click("#filters button")
    page.check("#x-log")
    page.wait_for_function("() => document.querySelector('#scatter').layout.xaxis.type === 'log'")
    drag(page, page.locator("#scatter .nsewdrag"), (0.4, 0.05), (0.8, 0.95))
    page.wait_for_selector("#filters button")
    boxed = selection(page)
    low, high = np.log(designs["mass"].agg(["min", "max"]))
    ends = np.exp(low + (high - low) * (np.array([0.4, 0.8]) * 1.16 - 0.08))
    assert [boxed["mass"].min(), boxed["mass"].max()] == pytest.approx(ends, rel=0.05)
    assert page.locator(".brush:visible").count() == 2

    page.get_by_role("button", name="cost", exact=True).click()
    page.get_by_role("button", name="cost").click()
    dearest = boxed.nlargest(10, "cost")["name"].tolist()
    assert texts(page, "#designs td:nth-child(2)") == dearest

    page.locator("#designs tbody tr").nth(2).click()
    page.wait_for_function("() => document.querySelector('#scatter').data.at(-2).x.length === 1")
    star = page.locator("#scatter .trace").last.locator(".point")
    star.hover(force=True)
    page.wait_for_selector("#tooltip:visible")
    winner = page.text_content("#winner")
    assert page.text_content("#tooltip strong") == winner
    star.click(force=True)
    letters = {each["name"]: each["letter"] for each in shortlist_of(beams)}
    assert texts(page, "#compare thead th")[1:] == [letters.get(dearest[2], dearest[2]), "A"]

    page.set_viewport_size({"width": 768, "height": 1024})
    page.wait_for_function("() => document.querySelector('#scatter svg').clientWidth < 700")
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_the_1970_scorecard_flips_as_it_should(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = visit(tradespace.write_report("propellant_module"))
    assert texts(page, "#decisions td.best") == ["ln2", "internal", "conduction", "single_wrapped"]
    assert "Excluded: refrigeration" in page.text_content("#verdict")
    page.get_by_label("coil", exact=True).click()
    assert "more than 6 points of weight (its weight above 6), external wins" in page.text_content("#grounds")
    set_weights(page, {"reliability": 6})
    assert "in a tie with external" in page.text_content(".sentence")
    set_weights(page, {"reliability": 7})
    assert texts(page, "#decisions tr.chosen td")[1:] == ["external", "41", "internal", "44"]
    for method in ("raw_sum", "weighted_sum", "topsis", "tchebycheff"):
        page.select_option("#method", method)
        assert_ranks_as(page, commanded(page)[1])


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_raw_ratings_in_either_direction(visit, tmp_path, monkeypatch, direction):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "card.toml").write_text(f"""
        [criteria]
        a = {{ scale = [1, 5], direction = "maximize", weight = 3 }}
        b = {{ scale = [0, 10], direction = "{direction}" }}
        [decisions.pump]
        one.ratings = {{ a = 5, b = 9 }}
        two.ratings = {{ a = 2, b = 1 }}
        three.ratings = {{ a = 4, b = 6 }}
    """)
    page = visit(tradespace.write_report("card.toml"))
    assert_ranks_as(page, *commanded(page))


@pytest.mark.main_path
def test_labels_stay_text_in_the_page_the_command_and_the_download(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    price, life = "<b>$price$ isn't", "-life; rm"
    table = pd.DataFrame(
        {"name": NASTY, price: [1, 2, 3, 4, 4], life: [1, 5, 6, 7, 7], "same": 2, "maker": NASTY}
    )
    table.to_csv("-my $parts.csv", index=False)
    path = tradespace.write_report("-my $parts.csv", minimize=[price, "same"], maximize=[life])
    page = visit(path)
    page.wait_for_selector("#breakdown .ytick")
    assert sorted(texts(page, "#designs td:nth-child(2)")) == sorted(NASTY)
    assert sorted(texts(page, "#scatter .annotation-text")) == sorted(NASTY)
    assert set(texts(page, "#breakdown .ytick")) < set(NASTY)
    assert page.text_content("#scatter .xtitle") == price
    assert page.locator("b, img").count() == 0

    assert "'=1+1" in selection(page)["name"].tolist()
    (tmp_path / "saved.csv").write_bytes(downloaded(page))
    read_back = tradespace.score("saved.csv", minimize=[price], maximize=[life]).table
    assert sorted(read_back["name"]) == sorted(NASTY)

    set_weights(page, {price: 2, life: 0.5})
    for method in ("weighted_sum", "topsis", "tchebycheff"):
        page.select_option("#method", method)
        (decision,) = commanded(page)
        assert texts(page, "#designs td:nth-child(2)") == [each["name"] for each in decision["ranking"]]
        assert texts(page, "#designs td:nth-child(3)") == [str(each["rank"]) for each in decision["ranking"]]


def test_a_thinned_page_keeps_the_scores_and_the_winners(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "MOST_RANKED", 200)
    x = np.linspace(0, 1, 3001)
    table = pd.DataFrame({"a": x, "b": (1 - x) ** 2})
    page = visit(tradespace.write_report(table, tmp_path, minimize="a,b"))
    assert "200 of the 3,001" in page.text_content(".omission")
    assert page.text_content("#winner") == "row 1500"

    set_weights(page, {"b": 4})
    call = page.text_content("#command")
    expected = eval(call, {"tradespace": tradespace, "source": table}).table.set_index("name")["score"]
    shown = selection(page).set_index("name")["score"]
    assert shown.tolist() == pytest.approx(expected[shown.index].tolist(), abs=1e-12)
    assert shown.max() == pytest.approx(expected.max(), abs=1e-4)


def test_cases_with_one_objective_failures_and_nothing_feasible(visit, tmp_path):
    def model(x, kind, gain):
        if x > 0.8 or gain == 0:
            raise ValueError("<b>too far</b>")
        return {"y": gain * x, "cost": 1 + x + (kind == "dear")}

    study = {
        "problem": model,
        "inputs": {
            "x": {"range": [0, 1], "step": 0.25},
            "kind": {"choices": ["cheap", "dear"]},
            "gain": {"each": [8, 1, 0]},
        },
        "objectives": {"cost": "minimize"},
        "constraints": {"y": {"min": 2}},
        "search": {"method": "grid"},
    }
    page = visit(tradespace.write_report(tradespace.run(study), tmp_path))
    assert texts(page, "#verdict dd") == ["1.25", "0.25", "cheap"]
    assert texts(page, "#rivals td")[::3] == ["kind dear", "behind by 1 (80 %)"]
    assert texts(page, "#margins td") == ["y ≥ 2", "2", "none", "binds"]
    assert "ValueError: <b>too far</b>" in page.text_content("#failures")
    assert not page.is_visible("#weights")
    page.get_by_label("2 infeasible").check()
    page.get_by_label("2 failed").check()
    assert selection(page)["status"].value_counts().to_dict() == {"ok": 6, "infeasible": 2, "failed": 2}

    page.get_by_label("gain = 1").click()
    assert "y is 0.75, which misses the constraint y ≥ 2 by 1.25" in page.text_content("#verdict")
    assert texts(page, "#verdict dd")[1] == "0.75"
    page.wait_for_selector("#legend:has-text('nearest to feasible')")

    page.get_by_label("gain = 0").click()
    assert page.text_content(".sentence") == "Every design failed."
    page.wait_for_selector("#legend:not(:has-text('nearest'))", state="attached")


def test_published_designs_and_explain_s_findings(visit, tmp_path):
    tradespace.run("louvers", tmp_path, report=False)
    tradespace.explain(tmp_path, budget=5000)
    page = visit(tradespace.write_report(tmp_path))
    for case, own, other in (("assemblies = 2", "dual", "single"), ("assemblies = 4", "single", "dual")):
        page.get_by_label(case).click()
        page.wait_for_selector(f"#scatter .annotation:has-text('{own} wrap')")
        assert f"{own} wrap" in page.text_content("#compare thead")
        assert f"{other} wrap" not in page.text_content("#compare thead")
    assert "is driven most by" in page.text_content("#explained")
    assert page.locator("#drivers .total").first.bounding_box()["width"] > 10


def test_the_verdict_carries_the_risk_of_the_design_that_it_shows(visit, tmp_path):
    study = {
        "problem": lambda size, load: {"mass": size, "life": size, "stress": load / size},
        "inputs": {"size": {"choices": [1, 3]}, "load": {"uniform": [0.5, 1.5]}},
        "objectives": {"mass": "minimize", "life": "maximize"},
        "constraints": {"stress": {"max": 1.1}},
        "score": {"weights": {"mass": 2}},
    }
    result = tradespace.run(study, tmp_path, report=False)
    result.explain(budget=2000)
    page = visit(result.report())
    risk = page.text_content("#verdict #risk")
    assert "only 60 %" in risk
    assert f"(at risk: stress); design {result.front.index[1]} is feasible in 100 %" in risk
    set_weights(page, {"life": 5})
    page.wait_for_selector("#risk", state="detached")


OVENS = "name,price [EUR],peak [degC],yield [%]\nsmall,900,240,91\nmid,1400,280,96\nbig,2600,400,97\n"
OVEN_CRITERIA = {"minimize": "price", "maximize": "peak,yield"}


def test_scales_and_worth_rank_as_their_command_does(visit, write):
    write("ovens.csv", OVENS)
    page = visit(tradespace.write_report("ovens.csv", **OVEN_CRITERIA))
    page.click("#scales-box summary")
    page.get_by_label("Best price").fill("3000")
    page.get_by_label("Worst price").fill("1000")
    assert page.is_visible("#weights-fault")
    page.get_by_label("Best price").fill("1000")
    page.get_by_label("Worst price").fill("2000")
    for method in ("topsis", "tchebycheff", "weighted_sum"):
        page.select_option("#method", method)
        assert_ranks_as(page, *commanded(page))
    assert "10 °C of peak is treated as worth 62.5 EUR of price" in page.text_content("#rates")

    page.select_option("#basis", "worth")
    for name, amount in {"price": 100, "peak": 5, "yield": 1}.items():
        page.get_by_label(f"Worth of {name}").fill(str(amount))
    assert page.text_content("#winner") == "big"
    assert_ranks_as(page, *commanded(page))


def test_a_study_s_worth_baseline_and_inactive_input(visit, write):
    study = {
        "problem": lambda kind, fins: {"mass": 1 + fins / 8 + (kind == "pump"), "heat": 0.9999987 / fins},
        "inputs": {
            "kind": {"choices": ["air", "pump"]},
            "fins": {"choices": [1, 4], "when": {"kind": "air"}},
        },
        "objectives": {"mass": "minimize", "heat": "minimize"},
        "baselines": {"old": {"kind": "pump"}},
        "score": {"worth": {"mass": 1, "heat": 10}},
    }
    page = visit(tradespace.run(study, "run").folder / "report.html")
    assert texts(page, "#verdict dd") == ["1.125", "0.9999987", "air", "1"]
    assert texts(page, "#design td")[:4] == ["mass", "1.125", "2.125", "gains 1 (47.1 %)"]
    assert "kind pump" in texts(page, "#shortlist strong")
    page.wait_for_selector("#legend:has-text('baseline')")
    assert_ranks_as(page, *commanded(page))
    page.select_option("#basis", "weights")
    assert_ranks_as(page, *commanded(page))


def test_round_off_and_huge_values_decide_nothing(visit, write):
    write(
        "t.csv", "name,cost,mass,risk\na,1,0.7000000000001,1\nb,2,0.7,2\nc,0.5,0.7,1.7976931348623157e308\n"
    )
    page = visit(tradespace.write_report("t.csv", minimize="cost,mass,risk", weights={"mass": 3}))
    assert page.text_content("#winner") == "a"
    assert_ranks_as(page, *commanded(page))


def test_on_windows_the_command_is_quoted_for_cmd(visit, write):
    write("my parts.csv", 'name,cost $,"size ""in""",a%b%\nx,1,2,1\ny,2,1,1\n')
    path = tradespace.write_report("my parts.csv", minimize=['size "in"', "a%b%"], names="name")
    page = visit(path, script="Object.defineProperty(navigator, 'userAgent', { value: 'Windows NT 10.0' })")
    command = page.text_content("#command")
    assert command.startswith(
        'tradespace score "my parts.csv" --minimize "size ""in""" --minimize "a"^%"b"^%""'
    )
    assert "'" not in command
