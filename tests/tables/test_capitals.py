"""Units that were typed in capitals."""

import math

import pandas as pd
import pytest

import tradespace
from tradespace.errors import InputError
from tradespace.study.loading import load_study
from tradespace.tables.records.reader import read_table


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "t.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return str(tmp_path / "t.csv")

    return saved


def catalogue(path, **tables):
    inputs = {"p": {"catalogue": path}}
    study = load_study(
        {"problem": lambda p_x: {}, "inputs": inputs, "objectives": {"f": "minimize"}} | tables
    )
    return study.catalogues["p"].columns["p_x"][0], " ".join(study.warnings)


IN_SI = {
    **{"KG": 1, "MM": 1e-3, "PA": 1, "MPA": 1e6, "KW": 1e3, "KN": 1e3, "Kw": 1e3, "MW": 1e6, "MV": 1e6},
    **{"PSI": 6894.757, "RPM": math.pi / 30, "DEGC": 274.15, "DEG C": 274.15, "MHZ": 1e6, "MAH": 3.6},
    **{"KG/M^3": 1, "KM/H": 1 / 3.6, "M/S": 1, "L/MIN": 1 / 60_000, "MPA*S": 1e-3, "mOhm": 1e-3, "MOhm": 1e6},
}


@pytest.mark.parametrize(("unit", "value"), IN_SI.items())
def test_a_unit_with_one_reading_is_converted(saved, unit, value):
    assert catalogue(saved(f"Part,X [{unit}] / A,1 / B,3"))[0] == pytest.approx(value)


def test_capitals_are_read_in_a_row_of_units_and_in_cells(saved):
    table = read_table(saved("a,b,c / KN,, / 1,2 KG,1 M / 2,500 G,20 MM"))
    assert [(each.unit, each.numbers().tolist()) for each in table.columns[:2]] == [
        ("kN", [1, 2]),
        ("kg", [2, 0.5]),
    ]
    assert table.find("c").numbers().tolist() == [1, 0.02]


@pytest.mark.parametrize(
    ("unit", "declared", "value"),
    [("NM", "N*mm", 1e3), ("NM", "um", 1e-3), ("MS", "s", 1e-3), ("PA", "nA", 1e-3)],
)
def test_the_kind_that_the_study_wants_leaves_one_reading(saved, unit, declared, value):
    path = saved(f"Part,X [{unit}] / A,1 / B,3")
    assert catalogue(path, model_units={"p_x": declared}) == (pytest.approx(value), "")


def test_a_limit_shows_the_kind_too(saved):
    assert catalogue(saved("Part,X [G] / A,5 / B,9"), constraints={"p_x": {"max": "1 kg"}})[0] == 0.005


@pytest.mark.parametrize(
    ("header", "value", "asked"),
    [
        ("X [NM],Y", 1, "could be nm or Nm"),
        ("X [MV],Y [KG]", 1e6, "megavolt, and could be mV"),
        ("X [MA],Y", 1e6, "megaampere, and could be mA"),
        ("X [furlongz],Y", 1, "not a known unit, so its numbers are not converted"),
        ("X (MIN),Y", 1, "not a known unit"),
    ],
)
def test_a_reading_that_may_be_meant_is_kept_with_a_warning(saved, header, value, asked):
    read, warnings = catalogue(saved(f"Part,{header} / A,1,1 / B,3,2"))
    assert (read, asked in warnings) == (value, True)


@pytest.mark.parametrize(
    ("unit", "declared", "asked"),
    [("MS", {}, "ms or mS"), ("MOHM", {"p_x": "ohm"}, "mohm or Mohm"), ("G", {}, "g or gauss")],
)
def test_two_readings_are_refused_where_the_numbers_cannot_stand(saved, unit, declared, asked):
    with pytest.raises(InputError, match=f"could be {asked}"):
        catalogue(saved(f"Part,X [{unit}] / A,1 / B,3"), model_units=declared)
    assert catalogue(saved(f"Part,X,Y [{unit}] / A,1,1 / B,3,2")) == (1, "")


def test_a_lab_sheet_in_capitals(saved):
    study = {
        "inputs": {"gap": {"range": ["1 mm", "9 mm"]}},
        "objectives": {"load": "maximize"},
        "constraints": {"load": {"max": "2500 N"}},
    }
    front = tradespace.run(study, start_from=[saved("GAP [MM],LOAD [KN] / 2,1 / 4,2 / 6,3")]).front
    assert (front.gap.tolist(), front.load.tolist()) == (pytest.approx([0.004]), pytest.approx([2000]))


def test_operating_cases_in_capitals(saved):
    tables = {
        "problem": lambda load, span: {},
        "objectives": {"f": "minimize"},
        "model_units": {"span": "mm"},
    }
    study = load_study(tables | {"operating_cases": saved("CASE,LOAD [KN],SPAN [M] / lift,2,3 / drop,5,1")})
    assert (study.fixed["load[lift]"], study.fixed["span[lift]"]) == (2000, 3000)
    with pytest.raises(InputError, match="could be ms or mS"):
        load_study(tables | {"operating_cases": saved("CASE,LOAD [MS],SPAN / lift,2,3")})


@pytest.mark.parametrize(("mass", "length"), [("1 KG", "1 M"), ("1000 g", "100 cm")])
def test_a_matrix_in_capitals_takes_amounts_in_any_unit(mass, length):
    frame = pd.DataFrame({"name": ["A", "B"], "mass [KG]": [1, 3], "length [M]": [4, 1]})
    scores = tradespace.score(frame, minimize="mass,length", worth={"mass": mass, "length": length})
    assert scores.winners == {"table": "B"}
