"""Whether a catalogue's cells are numbers, text or booleans."""

import re
import tomllib

import pandas as pd
import pytest
from openpyxl import Workbook

import tradespace
from tradespace.cli.evaluate import read_assignment
from tradespace.errors import InputError
from tradespace.study.loading import load_study
from tradespace.study.one_design import one_design

RELAYS = "Part,Sealed,Price / K1,TRUE,10 / K2,FALSE,5"


@pytest.fixture
def study(tmp_path):
    def study(text, model=lambda p_price: {"f": p_price}, inputs=None, keys=None, **tables):
        (tmp_path / "p.csv").write_text(text.replace(" / ", "\n") + "\n")
        inputs = {"p": {"catalogue": str(tmp_path / "p.csv"), **(keys or {})}, **(inputs or {})}
        return {"problem": model, "inputs": inputs, "objectives": {"f": "minimize"}, **tables}

    return study


def cells(tables, column):
    """With their types, since 1 == True, and the study's warnings."""
    loaded = load_study(tables)
    return repr(loaded.catalogues["p"].columns[column].tolist()), " ".join(loaded.warnings)


CODES = [("007", "012"), ("1E5", "2E3"), ("10K", "22K"), ("71234B210", "55012"), ("6204-2RS", "6205")]


@pytest.mark.parametrize("codes", CODES)
def test_part_numbers_stay_text(study, codes):
    tables = study("Part,Bin,Price / {0},{0},3 / {1},{1},5".format(*codes))
    assert cells(tables, "p_bin") == (repr(list(codes)), "")
    loaded = load_study(tables)
    assert one_design(loaded, dict([read_assignment(f"p={codes[0]}", True)])).values["p"] == codes[0]


def test_part_numbers_name_the_parts_where_the_first_column_repeats(study):
    assert load_study(study("Kind,Bin,Price / nut,007,3 / nut,1E5,5")).searched["p"].values == ("007", "1E5")


def test_a_code_that_the_study_calculates_with_is_a_number(study):
    tables = study("Part,Life,Price / A,1E5,3 / B,2E3,5", constraints={"p_life": {"min": 5000}})
    assert cells(tables, "p_life") == ("[100000, 2000]", "")


@pytest.mark.parametrize(("header", "read"), [("Code", "['07', '12']"), ("Size", "[7, 12]")])
def test_a_code_that_reaches_the_model_is_asked_about_with_lines_that_work(study, header, read):
    text, column = f"Part,{header} / A,07 / B,12", f"p_{header.lower()}"
    found, warning = cells(study(text, lambda **_: {}), column)
    assert found == read
    answers = [tomllib.loads(line) for line in re.findall(r"types = \{.*?\}", warning)]
    assert {cells(study(text, lambda **_: {}, keys=each), column) for each in answers} == {
        ("['07', '12']", ""),
        ("[7, 12]", ""),
    }


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("X", "5 kg", "3 m"), ("X", "5 kg", "3"), ("X [kg]", "5 V", "3"), ("X [kg],X [lb]", "1,2", "3,7")],
)
def test_only_a_column_that_is_used_can_be_at_fault(study, header, first, second):
    text = f"Part,Price,{header} / A,3,{first} / B,5,{second}"
    assert load_study(study(text)).searched["p"].values == ("A", "B")
    with pytest.raises(InputError, match=r"p\.csv"):
        load_study(study(text, lambda p_x: {}))


def test_remarks_without_a_header_are_no_fault(study):
    assert cells(study("Part,Price, / A,3,new / B,5,"), "p_price") == ("[3, 5]", "")
    with pytest.raises(InputError, match="line 2 has 3 cells"):
        load_study(study("Part,Price, / A,3,5 / B,5,"))


def sealed_or_dear(p_sealed, p_price, gasket=1):
    return {"f": p_price + (0 if p_sealed else 100)}


@pytest.mark.parametrize("kind", ["csv", "xlsx", "frame"])
def test_booleans_reach_the_model_the_formulas_and_the_folder(study, tmp_path, kind):
    rows = [["Part", "Sealed", "Price"], ["K1", True, 10], ["K2", False, 5]]
    book = Workbook()
    list(map(book.active.append, rows))
    book.save(tmp_path / "p.xlsx")
    sources = {"xlsx": str(tmp_path / "p.xlsx"), "frame": pd.DataFrame(rows[1:], columns=rows[0])}
    gasket = {"gasket": {"choices": [1, 2], "when": {"p_sealed": False}}}
    keys = {"catalogue": sources[kind]} if kind in sources else {}
    tables = study(RELAYS, sealed_or_dear, gasket, keys, derived={"open": "not p_sealed"})
    rows = tradespace.run(tables, tmp_path / "out", report=False).evaluations.sort_values("f")
    assert (rows.f.tolist(), rows.open.tolist()) == ([10, 105, 105], [0, 1, 1])
    assert repr(rows.p_sealed.tolist()) == "[True, False, False]"
    stored = tomllib.loads((tmp_path / "out" / "study.toml").read_text())
    assert cells(stored | {"problem": sealed_or_dear}, "p_sealed") == ("[True, False]", "")
    again = tradespace.run(tables, start_from=[tmp_path / "out" / "front.csv"])
    assert again.front.p.tolist() == ["K1"]


@pytest.mark.parametrize(
    "tables",
    [
        {"derived": {"dry": "p_sealed == 'TRUE'"}},
        {
            "inputs": {"gasket": {"choices": [1, 2], "when": {"p_sealed": "FALSE"}}},
            "model": lambda gasket: {},
        },
    ],
)
def test_a_study_that_compares_with_text_keeps_its_text(study, tables):
    assert cells(study(RELAYS, **tables), "p_sealed") == ("['TRUE', 'FALSE']", "")


def test_a_model_that_may_compare_with_text_keeps_it_and_is_asked(study):
    def model(p_sealed):
        return {"f": p_sealed in ("TRUE", "yes")}

    found, warning = cells(study(RELAYS, model), "p_sealed")
    assert (found, '"Sealed" = "boolean"' in warning) == ("['TRUE', 'FALSE']", True)
    assert cells(study("Part,Sealed / K1,yes / K2,no", model), "p_sealed") == ("['yes', 'no']", "")


def test_yes_and_no_are_text_until_the_study_says_otherwise(study):
    text = "Part,Sealed,Price / K1,yes,10 / K2,no,5"
    assert "'no' reaches the model as text" in cells(study(text, sealed_or_dear), "p_sealed")[1]
    stated = study(text, sealed_or_dear, keys={"types": {"sealed": "boolean"}})
    assert cells(stated, "p_sealed") == ("[True, False]", "")


def test_a_part_without_its_boolean_is_left_out(study):
    loaded = load_study(study(f"{RELAYS} / K3,,1", sealed_or_dear))
    assert "K3 (p_sealed)" in loaded.warnings[0]
    for each in (loaded, load_study(loaded.resolved | {"problem": sealed_or_dear})):
        assert each.searched["p"].values == ("K1", "K2")


def test_a_run_that_holds_the_cells_as_other_types_carries_on(study, tmp_path):
    tables = study("Part,Bin,Sealed,Price / K1,007,TRUE,10 / K2,012,FALSE,5")
    columns = {"p_bin": [7, 12], "p_sealed": ["TRUE", "FALSE"], "p_price": [10, 5]}
    earlier = tables | {"inputs": {"p": {"catalogue": {"parts": ["K1", "K2"], "columns": columns}}}}
    tradespace.run(earlier, tmp_path / "out", report=False)
    assert tradespace.run(tables, tmp_path / "out", report=False).front.p.tolist() == ["K2"]
    with pytest.raises(InputError, match="different study"):
        tradespace.run(study("Part,Bin,Sealed,Price / K1,007,TRUE,1 / K2,012,FALSE,5"), tmp_path / "out")


def test_a_unit_in_capitals_leaves_the_numbers_that_a_plain_limit_was_written_for(study):
    held, warnings = cells(
        study("Part,Price,POWER (KW) / A,1,2 / B,2,3", constraints={"p_power": {"min": 2.5}}), "p_power"
    )
    assert held == "[2.0, 3.0]"
    assert 'p_power = "kW"' in warnings


def test_whole_numbers_that_a_model_compares_as_text_are_asked_about(study, write):
    model = write("model.py", "def model(p_alloy):\n    return {'f': p_alloy == '7075'}")
    assert 'Alloy" = "text"' in cells(study("Part,Alloy / A,6061 / B,7075", f"{model}:model"), "p_alloy")[1]
