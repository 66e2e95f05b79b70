"""With each feature of a study, a run whose engines disagree ends with LibreOffice's results alone.

LibreOffice gives 1 for 0^0, and IronCalc an error. So at x = 37 alone, IronCalc takes the fallback and makes
a false winner, which only the check of the recommended design meets.
"""

import json
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from workbooks import NAMES, offices, workbook

import tradespace

pytestmark = [
    pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput"),
    pytest.mark.usefixtures("write"),
]
LAST = 99
STUDY = {
    "problem": "w.xlsx",
    "inputs": {"x": {"range": [0, LAST], "integer": True}},
    "objectives": {"y": "minimize"},
    "search": {"method": "grid"},
}
UNCERTAIN = {"k": {"uniform": [0, 1]}}
FEATURES = {
    "plain": {},
    "workers": {"evaluation": {"asynchronous": True}},
    "each": {"inputs": STUDY["inputs"] | {"k": {"each": [0, 1]}}},
    "repeats": {"evaluation": {"repeats": 2}},
    "timeout": {"evaluation": {"timeout": 60}},
    "cases": {"operating_cases": {"cold": {"inputs": {"k": 0}}, "hot": {"inputs": {"k": 1}}}},
    "fitted": {
        "inputs": STUDY["inputs"] | {"k": {"fit": [0, 2]}},
        "derived": {"reading": "y * k"},
        "fit": {"data": pd.DataFrame({"x": [1, 2, 3, 4], "reading": [2.1, 2.9, 4, 5]}), "starts": 1},
    },
    "robust": {
        "inputs": STUDY["inputs"] | UNCERTAIN,
        "objectives": {"y": {"minimize": "p95"}},
        "search": {"method": "grid", "samples": 4},
    },
}


def write_workbook(term="IFERROR((A1-37)^0,-500)"):
    cells = {"A2": 0, "B1": (f"=A1+{term}+0*A2", 3)}
    workbook(cells, NAMES | {"k": "S!$A$2"})


def moved(folder="run"):
    notes = json.loads(Path(folder, "summary.json").read_text())["notes"]
    return any("calculated by LibreOffice" in note and "The run moved" in note for note in notes)


@pytest.mark.parametrize("feature", FEATURES)
def test_a_false_winner_moves_the_run(libreoffice, feature):
    write_workbook()
    result = tradespace.run(
        STUDY | FEATURES[feature], "run", workers=2 if feature == "workers" else None, report=False
    )
    table = result.evaluations
    assert sorted(set(table.x)) == list(range(LAST + 1))
    assert table.y.tolist() == pytest.approx((table.x + 1).tolist())
    assert set(result.front.x) == {0}
    assert moved()
    assert offices() == []


def test_the_spread_finds_a_difference_before_any_row_and_the_next_run_remembers(libreoffice, command, write):
    write_workbook(f"IFERROR((A1-{LAST})^0,500)")
    write(
        "s.toml",
        f'problem = "w.xlsx"\ninputs.x.choices = [0, {LAST}]\nobjectives.y = "minimize"\nsearch.budget = 20',
    )
    first, second = (command("run", "s.toml", "--no-report") for _ in range(2))
    assert (
        f"at x = {LAST}, LibreOffice gives y = {LAST + 1} where the fast path gives y = {LAST + 500}"
        in first.err
    )
    assert "disagree" not in second.err
    assert [path.name for path in Path("results").iterdir()] == ["s"]
    assert moved("results/s")


def test_a_linked_model_is_not_called_again_for_the_move_or_for_a_check(libreoffice):
    write_workbook()
    calls = Counter()

    def source(n):
        calls[n] += 1
        return {"x": n}

    study = {key: value for key, value in STUDY.items() if key != "problem"} | {
        "models": {"source": {"problem": source}, "sheet": {"problem": "w.xlsx"}},
        "inputs": {"n": STUDY["inputs"]["x"]},
        "evaluation": {"vectorized": False},
    }
    table = tradespace.run(study, "run", report=False).evaluations
    assert table.y.tolist() == (table.n + 1).tolist()
    assert (len(calls), max(calls.values())) == (LAST + 1, 1)
    assert moved()
