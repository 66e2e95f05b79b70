"""Folders that released versions wrote. They are never regenerated."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import tradespace

FIXTURES = Path(__file__).parents[1] / "fixtures"
FORMATS = (1, 2, 3)


@pytest.fixture(params=FORMATS)
def folder(request, tmp_path):
    return shutil.copytree(FIXTURES / f"format_{request.param}" / "run", tmp_path / "run")


def test_the_format_that_is_written_has_a_fixture(tmp_path):
    study = {
        "problem": lambda x: {"y": x},
        "inputs": {"x": {"choices": [1]}},
        "objectives": {"y": "minimize"},
    }
    tradespace.run(study, tmp_path, report=False)
    assert json.loads((tmp_path / "summary.json").read_text())["format_version"] == FORMATS[-1]


def test_the_folder_opens_whole(folder, command):
    result = tradespace.load(folder)
    table = result.evaluations
    assert table.status.value_counts().to_dict() == {"ok": 12, "infeasible": 4, "failed": 4}
    assert table.reason[table.side == 0.5].str.contains("too wide").all()
    answered = table[table.status != "failed"]
    assert answered.stress.tolist() == pytest.approx((answered.load / answered.side**2).tolist())
    assert set(answered["size"]) == {"small", "large"}
    assert result.units["stress"] == "Pa"
    assert set(result.front.metal) == {"aluminum"}
    assert result.front.side.tolist() == [0.2, 0.3, 0.4] * 2
    assert "which had a budget of 500" in command("explain", folder).err


def test_it_scores_plots_and_reports_without_its_model(folder, command):
    for name in ("score", "plot", "report"):
        assert command(name, folder).status == 0


def test_an_unfinished_folder_of_format_1_carries_on_without_repeating_a_design(command, tmp_path):
    shutil.copytree(FIXTURES / "format_1_unfinished", tmp_path, dirs_exist_ok=True)
    stored = tradespace.load("run").evaluations
    assert command("run", "bracket.toml", "--out", "run", "--no-report").status == 0
    table = tradespace.load("run").evaluations
    assert (0 < len(stored) < 100, len(table)) == (True, 300)
    pd.testing.assert_frame_equal(table.loc[stored.index], stored)
    called = {tuple(map(float, line.split())) for line in Path("calls.log").read_text().splitlines()}
    new = set(table.drop(stored.index)[["width", "depth"]].itertuples(index=False, name=None))
    # The one other design is the recommended one, rounded.
    assert called >= new and len(called - new) == 1


def test_an_unfinished_folder_of_format_2_carries_on_with_its_imported_rows(command, tmp_path):
    shutil.copytree(FIXTURES / "format_2_unfinished", tmp_path, dirs_exist_ok=True)
    stored = tradespace.load("run").evaluations
    assert command("run", "fin.toml", "--from", "tests.csv", "--out", "run", "--no-report").status == 0
    table, inputs = tradespace.load("run").evaluations, ["load", "kind", "fins", "height"]
    assert (len(stored) < 82, len(table)) == (True, 82)
    assert len(stored.merge(table, on=list(stored.columns))) == len(stored)
    called = [float(line.split()[-1]) for line in Path("calls.log").read_text().splitlines()]
    new = table.merge(stored[inputs], how="left", indicator=True).query("_merge == 'left_only'")
    assert set(new.height) <= set(called)
    assert len(called) == len(new) + json.loads(Path("run/summary.json").read_text())["checks"]


def test_a_built_in_problems_folder_of_format_1_takes_a_higher_budget_and_is_explained(command, tmp_path):
    shutil.copytree(FIXTURES / "format_1_built_in", tmp_path, dirs_exist_ok=True)
    stored = tradespace.load("run").evaluations
    assert command("explain", "run", "--budget", 100).status == 0
    assert command("run", "line.toml", "--out", "run", "--no-report", "--set", "search.budget=24").status == 0
    table = tradespace.load("run").evaluations
    assert len(table) == 24
    pd.testing.assert_frame_equal(table[stored.columns][:16], stored)


@pytest.mark.parametrize("version", FORMATS)
def test_a_finished_folder_is_found_again_with_its_findings(command, tmp_path, version):
    shutil.copytree(FIXTURES / f"format_{version}", tmp_path, dirs_exist_ok=True)
    Path("results").mkdir()
    Path("run").rename("results/plate")
    assert command("run", "plate.toml", "--no-report").status == 0
    assert [path.name for path in Path("results").iterdir()] == ["plate"]
    assert "which had a budget of 500" in command("explain", "results/plate").err


def test_a_formula_that_a_release_got_wrong_is_worked_out_again(command, tmp_path):
    shutil.copytree(FIXTURES / "format_2_wrong_formula", tmp_path, dirs_exist_ok=True)
    assert "derived.uneven" in command("run", "study.toml", "--out", "run").err
    assert command("run", "study.toml", "--from", "run", "--out", "new", "--no-report").status == 0
    # The left side is 2 * load above the mean.
    assert tradespace.load(tmp_path / "new").front[["load", "uneven"]].values.tolist() == [[5, 10]]
