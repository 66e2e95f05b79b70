import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from tradespace.analysis.scoring.loading import load_space
from tradespace.analysis.scoring.preferences import Preferences
from tradespace.errors import InputError
from tradespace.tables.formats import grid
from tradespace.tables.records import headers
from tradespace.tables.records.numerals import NumberReader

CLEAN = "name,mass,cost\nAlpha,12.5,1200\nBêta,9.75,15400.5\nGamma,14.125,980\n"
NAMES = ["Alpha", "Bêta", "Gamma"]
VALUES = [[12.5, 1200], [9.75, 15400.5], [14.125, 980]]


@pytest.fixture
def read(tmp_path):
    def read(content, minimize=("mass", "cost"), **options):
        path = tmp_path / ("t.xlsx" if isinstance(content, Workbook) else "t.csv")
        if isinstance(content, Workbook):
            content.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_space(path, minimize=minimize, **options).rankings[0].decision

    return read


def workbook(**tabs):
    book = Workbook()
    book.remove(book.active)
    for title, rows in tabs.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "thousands with points": "name;mass;cost\nAlpha;12,5;1.200\nBêta;9,75;15.400,5\nGamma;14,125;980\n",
    "thousands with commas": CLEAN.replace("1200", '"1,200"').replace("15400.5", '"15,400.50"'),
    "thousands with spaces": CLEAN.replace("1200", "1\u202f200").replace("15400", "15'400"),
    "currency": CLEAN.replace("1200", '"$1,200"').replace("15400", "$ 15400"),
    "title and empty rows": "Pumps by mass, cost and more\nmass\n,,\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "spaces and case": CLEAN.replace(",", " , ").replace("mass", "MASS\xa0"),
    "units in headers": CLEAN.replace("mass,cost", 'Mass (kg),"cost, EUR"'),
    "a row of units": CLEAN.replace("cost\n", "cost\n,[kg],EUR\n"),
    "units in cells": CLEAN.replace("12.5", "12.5 kg")
    .replace("9.75", "9750 g")
    .replace("14.125", "14.125kg"),
    "totals and remarks": CLEAN + "Total,36.375,17580.5\nAverage,12.125,5860\n\nSource: quotes\n",
    "a repeated header": CLEAN.replace("Gamma", "name,mass,cost\nGamma"),
    "an empty first column": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "workbook": workbook(
        Notes=[["About these pumps"]],
        Pumps=[
            ["Title"],
            [],
            ["Name", "Mass [kg]", "Cost"],
            ["Alpha", 12.5, "1200"],
            ["Bêta", 9.75, 15400.5],
            ["Gamma", 14.125, 980],
        ],
    ),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_as_people_save_it_reads_as_the_clean_one(read, content):
    decision = read(content)
    assert list(decision.alternatives) == NAMES
    assert [criterion.name for criterion in decision.criteria] == ["mass", "cost"]
    assert decision.values == pytest.approx(np.array(VALUES))


REFUSED = {
    "line 3, column 'mass': the cell is empty": CLEAN.replace("9.75", ""),
    "line 5, column 'mass': the cell is empty": CLEAN + "Delta,,\n",
    "line 2, column 'mass': the cell": CLEAN.replace("12.5,1200", ","),
    "'n/a' is not a finite number": CLEAN.replace("9.75", "n/a"),
    "'-' is not": "mass,cost,name\n-,-,a\n1,2,b\n",
    "'inf' is not": CLEAN.replace("9.75", "inf"),
    "'9-10' is not": CLEAN.replace("9.75", "9-10"),
    "'10³' is not": CLEAN.replace("9.75", "10³"),
    "'1_0' is not": CLEAN.replace("9.75", "1_0"),
    "line 3 has 4 cells but the header has 3": CLEAN.replace("9.75", "9,75"),
    "'1.200' could be 1.2 or 1200; give decimal=": "name;mass;cost\na;1;1.200\nb;2;980\n",
    "'1,200' could be": "name\tmass\tcost\na\t1\t1,200\nb\t2\t980\n",
    "'0.9' has no unit but other cells are in %": "name,mass,cost\na,85%,1\nb,0.9,2\n",
    "'5 €' is not in \\$": "name,mass,cost\na,1,$4\nb,2,5 €\n",
    "'mass' names the columns 2 .* and 3": "name,mass [kg],mass [lb],cost\na,1,2,3\n",
    "unknown column 'mass'; did you mean 'mas'": CLEAN.replace("mass", "mas"),
    "line 2: a quote is opened": 'mass,cost,name\n1,2,"a\n3,4,b\n',
    "line 2: the text is in a code page that is not Western": CLEAN.replace("Alpha", "Насос")
    .replace("ê", "e")
    .encode("cp1251"),
    "line 4: the text mixes UTF-8": CLEAN.encode().replace(b"Gamma", b"Gamm\xe4"),
    "no rows": "name,mass,cost\n",
    "the table is empty": "\n",
    "not a readable XLSX": b"PK\x03\x04 cut short",
    "row 2, column 'cost': the cell is empty .or a formula": workbook(a=[["mass", "cost"], [1, "=A2*2"]]),
    "choose one, as with sheet=": workbook(a=[["mass", "cost"], [1, 2]], b=[["mass", "cost"], [3, 4]]),
}


@pytest.mark.parametrize(("message", "content"), REFUSED.items(), ids=range(len(REFUSED)))
def test_a_doubtful_table_is_refused_with_the_place_and_cause(read, message, content):
    with pytest.raises(InputError, match=rf"t\.(csv|xlsx): .*{message}"):
        read(content)


def test_options_settle_what_is_ambiguous(read):
    text = "name;mass;cost\na;1;1.200\nb;2;980\n"
    assert read(text, decimal=",").values[0, 1] == 1200
    assert read(text, decimal=".").values[0, 1] == 1.2
    assert read(REFUSED["choose one, as with sheet="], sheet="B").values.tolist() == [[3, 4]]


def test_percentages_read_as_shown_in_text_and_in_a_workbook(read):
    book = workbook(a=[["mass", "cost"], [0.85, 1], ["90 %", 2]])
    book["a"]["A2"].number_format = "0%"
    for decision in (read(book), read("mass,cost\n85%,1\n90 %,2\n")):
        assert (decision.values[:, 0].tolist(), decision.criteria[0].unit) == ([85, 90], "%")


def test_a_design_called_max_is_not_taken_for_a_summary(read):
    assert list(read("name,mass,cost\nMini,1,9\nMax,5,2\n").alternatives) == ["Mini", "Max"]


def test_repeated_and_missing_names_are_told_apart(read):
    names = read("name,mass,cost\na,1,2\na,2,1\n,3,3\n").alternatives
    assert list(names) == ["a (line 2)", "a (line 3)", "line 4"]


def test_a_second_column_of_text_tells_repeated_names_apart(read):
    text = "vendor,mass,cost,weeks,remark,model\nA,1,2,4,,X1\nA,2,1,5,new,X2\nB,3,3,6-8,old,X1\n"
    assert list(read(text).alternatives) == ["A X1", "A X2", "B X1"]


@pytest.mark.parametrize("closing", ["Average;1,5 kg;1000", "Max;2000 g;1200", "Mean;;"])
def test_a_closing_summary_is_left_out_however_its_column_is_written(read, closing):
    decision = read(f"name;mass;cost\na;1000 g;1.200\nb;2000 g;800\n{closing}\n", decimal=",")
    assert list(decision.alternatives) == ["a", "b"]
    assert "Left out line 4" in decision.notes[1]


def test_a_summary_among_the_alternatives_is_pointed_out(read):
    assert "Ranked 'Total'" in read("name,mass,cost\nTotal,3,4\na,1,2\nb,2,1\n").notes[1]


@pytest.mark.parametrize("rows", ["Weight,3,1\na,5,6\nb,6,5", "a,5,6\nb,6,5\nWeights (%):,3%,1%\nTotal,9,9"])
def test_a_row_of_weights_gives_the_weights(read, rows):
    decision = read(f"name,mass,cost\n{rows}\n")
    assert list(decision.alternatives) == ["a", "b"]
    assert decision.weights / decision.weights.sum() == pytest.approx([0.75, 0.25])


def test_a_unit_may_have_brackets_of_its_own():
    for header in ("Noise dB(A)", "Noise (dB(A))", "Noise [dB(A)]", "Noise, dB(A)"):
        assert headers.split_header(header) == ("Noise", "dB(A)")
    assert headers.split_header("dB(A)") == ("dB(A)", "")
    assert headers.split_header("Motor current(A)") == ("Motor current", "A")


def test_a_direction_is_never_guessed(read):
    with pytest.raises(InputError, match=r"minimize=... and maximize=... .*mass, cost"):
        read(CLEAN, minimize=())
    with pytest.raises(InputError, match="'cost' is not a criterion"):
        read(CLEAN, minimize=["mass"], preferences=Preferences({"cost": 2}))
    with pytest.raises(InputError, match="both minimized and maximized"):
        read(CLEAN, maximize=["Mass"])


def test_size_limits(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="larger than the limit"):
        read("mass,cost\n" + "1,2\n" * (grid.MAX_ROWS + 200))
    far_corner = workbook(a=[["mass", "cost"], [1, 2]])
    for row in range(3, 400):
        far_corner["a"].cell(row, 16384, 1)
    monkeypatch.setattr(grid, "MAX_CELLS", 100_000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(far_corner)
    monkeypatch.setattr(grid, "MAX_BYTES", 100_000)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 200_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        load_space(tmp_path / "packed.xlsx", minimize=["mass"])


def test_a_dataframe_is_named_by_its_index_and_keeps_only_ok_designs():
    frame = pd.DataFrame({"mass": [1, np.nan, 0, 3], "status": ["ok", "failed", "infeasible", "ok"]})
    assert list(load_space(frame, minimize=["mass"]).rankings[0].decision.alternatives) == ["row 0", "row 3"]
    assert list(
        load_space(frame.set_axis(list("abcd")), minimize=["mass"]).rankings[0].decision.alternatives
    ) == ["a", "d"]
    with pytest.raises(InputError, match="row 1, column 'mass': the cell is empty"):
        load_space(frame[["mass"]], minimize=["mass"])


@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.sampled_from([0, 2, 3]),
)
def test_a_formatted_number_is_read_rightly_or_refused_but_never_misread(integers, marks, decimals):
    numbers = [integer / 10**decimals for integer in integers]
    cells = [f"{number:,.{decimals}f}".translate(str.maketrans(",.", marks)) for number in numbers]
    try:
        values, _ = NumberReader([cells], str, ";").read(0, "x", "")
    except InputError as error:
        assert "could be" in str(error)
        values, _ = NumberReader([cells], str, ";", decimal=marks[1]).read(0, "x", "")
    assert values.tolist() == numbers
