"""What is written, and where. No browser is needed."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import tradespace
from tradespace.analysis.explanation import findings as record
from tradespace.analysis.scoring.decision import Criterion, Decision
from tradespace.analysis.scoring.ranking import Ranking
from tradespace.analysis.trade_space.samples import kept_alternatives
from tradespace.cli import app
from tradespace.views.page import contents


def read(path):
    """The page's own text, and its data."""
    text, data = re.match(
        r'(?s).*?<body>(.*?)<script [^>]*id="data">(.*?)</script>', path.read_text("utf-8")
    ).groups()
    return " ".join(text.split()), json.loads(data)


def test_a_run_s_page_states_its_study_and_names_no_machine_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = {
        "problem": "transmission_line",
        "inputs": {
            "voltage": {"range": ["100 V", "1 kV"]},
            "temperature": {"range": [250, 600]},
            "power": 1e5,
        },
        "objectives": {"mass": "minimize", "loss_fraction": "minimize"},
        "constraints": {"diameter": {"max": "8 mm"}},
        "search": {"method": "sobol", "budget": 64},
    }
    result = tradespace.run(study, tmp_path / "runs" / "line", report=False)
    assert CliRunner().invoke(app, ["report", str(result.folder)]).exit_code == 0
    text, data = read(result.folder / "report.html")
    counts = result.evaluations["status"].value_counts()
    assert f"64 designs: {counts['ok']} ok, {counts['infeasible']} infeasible, 0 failed" in text
    for stated in ("100 V to 1000 V", "≤ 8 mm", "100 kW", f"numpy {np.__version__}"):
        assert stated in text
    assert 'source_specific_mass <span class="tag assumed">' in text
    assert data["command"]["start"] == ["tradespace score", "runs/line"]
    assert str(tmp_path) not in (result.folder / "report.html").read_text("utf-8")


def test_where_the_page_goes(beams, beam_study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert tradespace.write_report(beams) == beams.folder / "report.html"
    assert tradespace.write_report(tradespace.run(beam_study)).parent == Path()
    assert tradespace.write_report("propellant_module") == Path("propellant_module-report.html")
    assert tradespace.write_report("propellant_module", "new/folder") == Path("new/folder/report.html")
    assert Path("new/folder/report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"out": "parts.csv", "minimize": "mass"}, "end its name in .html"),
        ({}, "name its criteria"),
        ({"minimize": "mass", "weights": {"mas": 2}}, "did you mean 'mass'"),
        ({"minimize": "mass", "out": "parts.csv/page.html"}, "cannot be written"),
    ],
)
def test_bad_input_is_refused_and_loses_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("parts.csv").write_text("name,mass\na,1\nb,2\n")
    with pytest.raises(tradespace.InputError, match=message):
        tradespace.write_report("parts.csv", **arguments)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["name,mass\na,1\nb,2\n"]


def test_another_criterion_for_a_run_reaches_the_command(beams, tmp_path):
    _, data = read(tradespace.write_report(beams.folder, tmp_path, maximize="width", weights={"width": 3}))
    assert " ".join(data["command"]["start"]).endswith("my beams --maximize width")
    assert data["criteria"][-1].items() >= {"maximize": True, "weight": 3}.items()
    (decision,) = data["decisions"]
    assert sorted(decision["names"]) == sorted(f"design {number}" for number in range(256))


def test_a_run_with_no_evaluation_yet(run_without_rows):
    text, data = read(tradespace.write_report(run_without_rows))
    assert "has not finished" in text
    assert data["decisions"][0]["sentence"] == "No design has been evaluated yet."


def test_findings_show_as_text_until_the_run_changes(beam_study, tmp_path):
    run = tradespace.run(beam_study, tmp_path, report=False)._run
    index = record.Index(first=0.5, total=0.75, first_interval=(0.4, 0.6), total_interval=(0.7, 0.8))
    price = record.Price(limit="mass", kind="constraint", side="max", value=60, objective="cost", price=-0.08)
    case = record.Case(each={}, prices=record.Prices(binding=[price]), uncertainty=record.Uncertainty())
    drivers = record.Drivers(sensitivity={"mass": {"<b>": index}})
    made = {"run_state": record.run_state(run), "budget": 9, "evaluations": 9, "uncertain_inputs": []}
    record.write_findings(run, record.Findings(**made, drivers=drivers, cases=[case]))
    text, _ = read(tradespace.write_report(tmp_path))
    assert "mass is driven most by &lt;b&gt;" in text
    assert "1 more saves 0.08 of cost" in text

    tradespace.run(beam_study | {"search": {"method": "sobol", "budget": 300}}, tmp_path, report=False)
    assert "driven most" not in read(tradespace.write_report(tmp_path))[0]


def test_a_million_evaluations_with_a_huge_front_stay_under_10_mb(tmp_path):
    def model(x, y):
        return {"a": x, "b": (1 - x) ** 2 + (y > 0.1)}

    study = {
        "problem": model,
        "inputs": {"x": {"range": [0, 1]}, "y": {"range": [0, 1]}},
        "objectives": {"a": "minimize", "b": "minimize"},
        "search": {"method": "sobol", "budget": 1_000_000},
    }
    result = tradespace.run(study)
    path = tradespace.write_report(result, tmp_path)
    text, data = read(path)
    assert path.stat().st_size < 10e6
    assert len(result.front) > 99_000
    assert f"20,000 of the {len(result.front):,} ranked designs" in text
    assert f"design {result.front.index[0]}" in data["decisions"][0]["names"]


def test_wide_tables_and_long_labels_stay_under_10_mb(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).random((3000, 130))).add_prefix("c")
    for name in ("note", "remark", "story"):
        table.insert(0, name, [f"{row} {'漢' * 600}" for row in range(len(table))])
    path = tradespace.write_report(table, tmp_path, minimize="c128,c129")
    assert path.stat().st_size < 10e6
    assert "The last 30 columns are left out" in read(path)[0]


def test_cases_past_the_limit_are_counted(beam_study, tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "MOST_DECISIONS", 3)
    monkeypatch.setattr(contents, "MOST_WEIGHED", 1)
    inputs = beam_study["inputs"] | {"width": {"each": [1, 2, 3, 4, 5]}}
    text, data = read(tradespace.write_report(tradespace.run(beam_study | {"inputs": inputs}), tmp_path))
    assert "the first 3 of 5 cases" in text
    assert [each["name"] for each in data["decisions"]] == ["width = 1", "width = 2", "width = 3"]


@given(st.integers(0, 2**32), st.integers(1, 4), st.integers(1, 300), st.integers(10, 100))
def test_thinning_keeps_the_winner_and_each_criterion_s_best(seed, count, rows, most):
    values = np.random.default_rng(seed).random((rows, count))
    criteria = tuple(Criterion(str(place), maximize=False) for place in range(count))
    ranking = Ranking(Decision("d", list(map(str, range(rows))), criteria, values))
    kept = kept_alternatives(ranking, most)
    assert len(set(kept)) == len(kept) == min(rows, most)
    assert {ranking.order[0], *values.argmin(axis=0)} <= set(kept)


def brief_on(path, section):
    return read(path)[1]["decisions"][0]["brief"]["own"][section]


def test_a_criterion_that_the_search_did_not_aim_at_is_not_vouched_for(beams, tmp_path):
    path = tradespace.write_report(beams, tmp_path, maximize="width")
    assert "not at these criteria" in brief_on(path, "trust")["notes"][0]
    assert "on the front of the study" in read(path)[0]
    assert "these criteria" not in str(brief_on(beams.folder / "report.html", "trust"))


def test_a_scorecard_s_brief_gives_its_worth_and_calls_a_tie_a_tie(write):
    card = """
        [criteria]
        mass = { scale = [0, 9], direction = "minimize", worth = 2 }
        cost = { scale = [0, 9], direction = "minimize", worth = 1 }
        [decisions.wall]
        foam.ratings = { mass = 4, cost = 1 }
        blanket.ratings = { mass = 2, cost = 2 }
    """
    path = tradespace.write_report(write("card.toml", card))
    assert brief_on(path, "flip")["notes"][0] == "1 point of cost is treated as worth 2 points of mass."
    assert brief_on(path, "rivals")["cells"][1][-1] == "it ties: it gains in mass, and loses as much in cost"


def test_the_room_between_two_levels_is_in_decibels(tmp_path):
    study = {
        "problem": lambda drive: {"level": 10.0 * drive},
        "model_units": {"level": "dBm"},
        "inputs": {"drive": {"choices": [1, 2]}},
        "objectives": {"level": "maximize"},
        "constraints": {"level": {"max": "23 dBm"}},
    }
    margins = brief_on(tradespace.write_report(tradespace.run(study), tmp_path), "margins")
    assert margins["cells"][1][1:3] == ["20 dBm", "3 dB"]
