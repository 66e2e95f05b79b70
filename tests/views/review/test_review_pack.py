import io
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from openpyxl import load_workbook
from pptx import Presentation

import tradespace
from tradespace.errors import InputError
from tradespace.views.review import live_scores

SOFFICE = shutil.which("soffice") or shutil.which("libreoffice")
PUMPS = pd.DataFrame(
    {"mass [kg]": [3, 4, 6, 5, 3], "cost": [50, 30, 20, 45, 50], "life": [2, 5, 4, 9, 2], "seals": [1] * 5},
    ["Alpha", "Beta", "Gamma", "Delta", "Twin"],
)
DIRECTIONS = {"minimize": "mass,cost,seals", "maximize": "life"}
LABELS = ["=1+1", "{=SUM(1)}", "@cmd", "http://example.com", "<r>x</r>", "Q!A1", "bell\x07"]
STUDY = """
problem = "fin.py:fin"
[inputs]
length = { range = [1, 3], step = 0.25 }
metal = { choices = ["steel", "copper"] }
load = LOAD
[objectives]
mass = "minimize"
heat = "maximize"
[constraints]
mass = { max = LIMIT }
[baselines.today]
length = 2
metal = "steel"
[search]
method = "grid"
"""
MODEL = """
def fin(length, metal, load):
    density = 2 if metal == "copper" else 1
    return {"mass": length**2 * density + load, "heat": (length * density) ** 0.5 * load}
"""


def fin_run(folder, load="1", limit=15):
    (folder / "fin.py").write_text(MODEL)
    (folder / "fin.toml").write_text(STUDY.replace("LOAD", load).replace("LIMIT", str(limit)))
    return tradespace.run(folder / "fin.toml")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return fin_run(tmp_path_factory.mktemp("fin"))


def sheet_text(book, name):
    return " ".join(str(cell) for row in book[name].values for cell in row if cell is not None)


def slide_texts(path):
    def texts(shape):
        if shape.has_text_frame:
            return [shape.text_frame.text]
        return [cell.text for row in shape.table.rows for cell in row.cells] if shape.has_table else []

    slides = Presentation(path).slides
    return {
        each.shapes.title.text: " ".join(text for shape in each.shapes for text in texts(shape))
        for each in slides
    }


def scores_in(path):
    header, *rows = load_workbook(path, data_only=True)["Scores"].values
    name, rank, score = (header.index(each) for each in ("name", "rank", "score"))
    return {(*row[:name], row[name]): (row[rank], row[score]) for row in rows}


def assert_scores(path, scores):
    table = scores.table.dropna(subset="score")
    cases = [table["decision"].str.replace("_", " ")] if table["decision"].nunique() > 1 else []
    keys = zip(*cases, table["name"], strict=True)
    expected = dict(zip(keys, zip(table["rank"], table["score"], strict=True), strict=True))
    assert scores_in(path) == {key: pytest.approx(each, abs=1e-9) for key, each in expected.items()}, (
        path.name
    )


@pytest.mark.skipif(not SOFFICE, reason="LibreOffice is not installed")
def test_libreoffice_recalculates_to_our_scores_after_a_weight_is_changed(tmp_path, run):
    worth = {"mass": "2 kg", "cost": 10, "life": 3, "seals": 1}
    cases = fin_run(tmp_path, "{ each = [1, 3] }")
    # Each has a source, its options, and the options that match a weight of 4 for the first criterion.
    heavier = {"weights": {"mass": 4}}
    packs = {
        **{
            method: (PUMPS, DIRECTIONS | {"method": method}, heavier)
            for method in ("weighted_sum", "topsis", "tchebycheff", "raw_sum")
        },
        "scales": (PUMPS, DIRECTIONS | {"scales": {"mass": "4 kg..5 kg"}, "method": "topsis"}, heavier),
        "worth": (PUMPS, DIRECTIONS | {"worth": worth}, {"worth": worth | {"mass": "500 g"}}),
        "run": (run, {}, heavier),
        "cases": (cases, {}, heavier),
        "scorecard": ("propellant_module", {}, {"weights": {"weight": 4}}),
    }
    for name, (source, options, _) in packs.items():
        path = tradespace.write_report(source, tmp_path / f"{name}.xlsx", **options)
        assert_scores(path, tradespace.score(source, **options))
        book = load_workbook(path)
        header = next(cell for cell in book["Weights"]["B"] if cell.value == "weight")
        header.offset(row=1).value = 4
        book.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    files = [tmp_path / f"{name}.xlsx" for name in packs]
    command = [SOFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "after", *files]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    for name, (source, options, change) in packs.items():
        path, scores = tmp_path / "after" / f"{name}.xlsx", tradespace.score(source, **options | change)
        assert_scores(path, scores)
        book = load_workbook(path, data_only=True)
        assert not any(cell.data_type == "e" for sheet in book for row in sheet.iter_rows() for cell in row)
        rows = list(book["Weights"].values)
        at = next(index for index, row in enumerate(rows) if "rank" in row)
        assert rows[at + 1][rows[at].index("name")] == next(iter(scores.winners.values()))


def test_a_runs_workbook_has_the_shortlist_margins_baseline_assumptions_and_a_chart(tmp_path, run):
    book = load_workbook(tradespace.write_report(run, tmp_path / "review.xlsx"))
    text = sheet_text(book, "Recommendation")
    assert all(
        each in text for each in ("Shortlist", "lowest mass", "mass ≤ 15", "baseline 'today'", "overturn")
    )
    assert "Nobody stated this rate" in sheet_text(book, "Assumptions")
    assert [type(chart).__name__ for chart in book["Chart"]._charts] == ["ScatterChart"]


def test_each_slide_states_a_finding_and_shows_it(tmp_path, run):
    path = tradespace.write_report(run, tmp_path / "review.pptx")
    slides = slide_texts(path)
    first, limits, rival, flip, shortlist, trust = slides
    assert first == "The recommended design, with metal copper, gives mass 5.5 and heat 1.732"
    assert limits == "No limit binds; the nearest, on mass, has a margin of 9.5 (63 %)"
    assert rival.startswith("The nearest rival is metal steel") and flip.startswith("The choice changes if")
    assert "mass runs from 2 to 13.5" in shortlist and trust == "The search tried everything"
    assert "Which choice of length and metal" in slides[first]
    charts = [shape.chart for shape in Presentation(path).slides[0].shapes if shape.has_chart]
    drawn = {round(value, 9) for series in charts[0].plots[0].series for value in series.values}
    assert drawn >= set(run.front["heat"].round(9))


@pytest.mark.parametrize(
    "source", ["ground_cooling", "wire_gauges", "insulation_vent", "propellant_module", "long"]
)
def test_no_slide_is_nearly_empty_or_overflows_and_the_pdf_is_one_page(tmp_path, source):
    if source == "long":
        study = {
            "problem": lambda t: {"mass": t.sum()},
            "inputs": {"t": {"choices": [1, 2], "size": 80}},
            "objectives": {"mass": "minimize"},
            "search": {"method": "sobol", "budget": 16},
        }
        source = tradespace.run(study)
    elif source != "propellant_module":
        source = tradespace.run(source)
    deck = Presentation(tradespace.write_report(source, tmp_path / "r.pptx"))
    for slide in deck.slides:
        shown = [shape for shape in slide.shapes if shape.has_table or shape.has_chart]
        assert (
            sum(shape.width * shape.height for shape in shown) > 0.25 * deck.slide_width * deck.slide_height
        )
        assert not slide.shapes.title.text.endswith("…")
        for shape in slide.shapes:
            assert (
                shape.top + shape.height <= deck.slide_height and shape.left + shape.width <= deck.slide_width
            )
    pdf = tradespace.write_report(source, tmp_path / "brief.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 1


@pytest.mark.parametrize("count", [2, 3])
def test_labels_stay_text(tmp_path, count):
    names = ["=mass", "Q!B2", "@life"][:count]
    frame = pd.DataFrame(
        {name: range(len(LABELS))[:: (-1) ** index] for index, name in enumerate(names)}, LABELS
    )
    book = load_workbook(tradespace.write_report(frame, tmp_path / "r.xlsx", minimize=names))
    written = {cell.value.strip(): cell.data_type for cell in book["Scores"]["A"][1:]}
    assert written == dict.fromkeys([*LABELS[:-1], "bell\ufffd"], "s")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.hyperlink or (cell.data_type == "f" and "1+1" in cell.value) for cell in cells)
    deck = Presentation(tradespace.write_report(frame, tmp_path / "r.pptx", minimize=names))
    charts = [shape.chart for slide in deck.slides for shape in slide.shapes if shape.has_chart]
    behind = [load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active for chart in charts]
    cells = [cell for sheet in behind for row in sheet.iter_rows() for cell in row]
    assert cells and not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_named_alternatives_are_not_confused_with_letters(tmp_path):
    frame = pd.DataFrame({"mass": [3, 4, 6], "cost": [50, 30, 20]}, list("ABC"))
    slides = slide_texts(tradespace.write_report(frame, tmp_path / "r.pptx", minimize="mass,cost"))
    assert next(iter(slides)) == "B ranks first"
    assert "A 3 50 gains in mass, but loses more in cost" in " ".join(slides.values())


def test_the_largest_float_can_be_drawn(tmp_path):
    frame = pd.DataFrame({"mass": [1, 2, 1.7e308], "cost": [3, 2, 1]})
    assert "row 1 ranks first" in slide_texts(
        tradespace.write_report(frame, tmp_path / "r.pptx", minimize="mass,cost")
    )


def test_a_run_with_nothing_feasible_says_so(tmp_path):
    result = fin_run(tmp_path, limit=0)
    book = load_workbook(tradespace.write_report(result, tmp_path / "r.xlsx"))
    assert "No design is feasible" in sheet_text(book, "Recommendation")
    slides = slide_texts(tradespace.write_report(result, tmp_path / "r.pptx"))
    assert "misses the constraint mass ≤ 0 by 2" in slides["No design is feasible"]


def test_a_long_ranking_is_thinned_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(live_scores, "MOST_ROWS", 40)
    frame = pd.DataFrame({"a": range(1, 201), "b": [100 / each for each in range(1, 201)]})
    path = tradespace.write_report(frame, tmp_path / "r.xlsx", minimize="a,b")
    assert len(scores_in(path)) == 40
    assert scores_in(path)[tradespace.score(frame, minimize="a,b").winners["table"],][0] == 1
    assert "160 designs are left off" in sheet_text(load_workbook(path), "Weights")


def test_the_table_is_not_overwritten_and_a_missing_extra_is_named(tmp_path, monkeypatch):
    PUMPS.to_excel(table := tmp_path / "pumps.xlsx")
    before = table.read_bytes()
    with pytest.raises(InputError, match="would overwrite"):
        tradespace.write_report(table, table, **DIRECTIONS)
    assert table.read_bytes() == before
    monkeypatch.setitem(sys.modules, "pptx", None)
    with pytest.raises(InputError, match=r'pip install "tradespace\[slides\]"'):
        tradespace.write_report(table, tmp_path / "r.pptx", **DIRECTIONS)
