"""Whatever is downloaded, `score` reads it back to the ranking that was on screen."""

import io
import itertools
import json

import pandas as pd
import pytest
from views.page.browser.driving import NASTY, downloaded, select_by, set_weights, set_worth

import tradespace

METHODS = ("weighted_sum", "topsis", "tchebycheff")


def assert_reads_back(page, path, **flags):
    path.write_bytes(content := downloaded(page))
    shown = pd.read_csv(io.BytesIO(content), dtype={0: str}, keep_default_na=False, na_values=[""]).iloc[
        :, :3
    ]
    shown = shown.set_axis(["name", "rank", "score"], axis=1).dropna()
    shown = shown.set_index(shown["name"].str.replace("^'=", "=", regex=True))
    table = tradespace.score(path, **flags).table.set_index("name")
    assert table["rank"].to_dict() == shown["rank"].rank(method="min").to_dict()
    return table["score"], shown["score"][table.index]


@pytest.mark.main_path
def test_every_decision_of_a_scorecard(visit, write, tmp_path):
    page = visit(tradespace.write_report("propellant_module"))
    for decision in ("coolant", "coil", "helium_tank", "insulation"):
        page.get_by_label(decision, exact=True).click()
        read, shown = assert_reads_back(page, tmp_path / "card.csv")
        assert read.tolist() == shown.tolist()
        assert read.index[0] == page.text_content("#winner")
    page.get_by_label("coil", exact=True).click()
    set_weights(page, {"reliability": 7})
    named = {"minimize": "weight,reliability,effectiveness,adaptability,testability,cost"}
    assert assert_reads_back(page, tmp_path / "card.csv", **named)[0].to_dict() == {
        "external": 41,
        "internal": 44,
    }


def test_a_selection_of_a_run_under_any_preferences(visit, beams, tmp_path):
    page = visit(beams.folder / "report.html")
    # Among these alone the ranges are others, and some dominated designs have lost their betters.
    select_by(page, "height", 1.5, 3)
    set_weights(page, {"stiffness": 4})
    for is_scaled, method in itertools.product((False, True), METHODS):
        if is_scaled and method == METHODS[0]:
            page.click("#scales-box summary")
            page.get_by_label("Best cost").fill("4")
            page.get_by_label("Worst cost").fill("9")
        page.select_option("#method", method)
        read, shown = assert_reads_back(page, tmp_path / "beams.csv")
        assert len(read) > 10
        assert read.tolist() == pytest.approx(shown.tolist(), abs=1e-12)
    page.select_option("#basis", "worth")
    set_worth(page, {"mass": 2, "stiffness": 300, "cost": 5})
    page.get_by_role("button", name="cost", exact=True).click()
    read, shown = assert_reads_back(page, tmp_path / "beams.csv")
    assert read.tolist() == pytest.approx(shown.tolist(), abs=1e-12)


def test_names_that_look_like_a_table_s_own_parts(visit, write, tmp_path):
    names = ["Total", "Weight", "Target", "min", "007", "a;b|c", *NASTY]
    criteria = ["score", "rank", "name", "status", "mass (30%)", "cost ↑"]
    lines = ["[criteria]"]
    for place, name in enumerate(criteria):
        lines.append(f'"{name}" = {{ scale = [0, 12], direction = "{("minimize", "maximize")[place % 2]}" }}')
    for row, name in enumerate(names):
        ratings = ", ".join(
            f'"{each}" = {(row + 1) * (place + 2) % 13}' for place, each in enumerate(criteria)
        )
        lines += [f"[decisions.odd.{json.dumps(name)}]", f"ratings = {{ {ratings} }}"]
    page = visit(tradespace.write_report(write("odd.toml", "\n".join(lines))))
    read, shown = assert_reads_back(page, tmp_path / "odd.csv")
    assert sorted(read.index) == sorted(names)
    assert read.tolist() == shown.tolist()

    # The file has a page too, and that page a file.
    again = visit(tradespace.write_report(tmp_path / "odd.csv", tmp_path / "again.html"))
    assert assert_reads_back(again, tmp_path / "again.csv")[0].to_dict() == read.to_dict()
    select_by(page, "score", high=1)
    assert len(assert_reads_back(page, tmp_path / "one.csv")[0]) == 1
