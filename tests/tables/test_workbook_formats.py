"""What a workbook holds beyond its values: hidden rows, merged cells, number formats and formulas."""

import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook
from openpyxl.styles import Font

from tradespace.errors import InputError
from tradespace.tables.formats import grid
from tradespace.tables.formats import xlsx as xlsx_reading

HEADER = ["name", "mass", "cost"]
BODY = [["A", 3, 50], ["B", 4, 30], ["C", 6, 20]]
BOTH = "mass,cost"


def edited(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data.replace(old, new) if "sheet1" in name else data)
    return path


def test_hidden_alternatives_are_left_out_unless_kept(decide, xlsx):
    path = xlsx([HEADER, *BODY, ["Rejected", 1, 1]], hidden_rows=[5])
    (decision,) = decide(path, BOTH)
    assert list(decision.alternatives) == ["A", "B", "C"]
    assert "Left out row 5 ('Rejected'): hidden in the sheet." in decision.notes
    assert len(decide(path, BOTH, keep="hidden")[0].alternatives) == 4
    (turned,) = decide(xlsx(zip(HEADER, *BODY, strict=True), hidden_columns="C"), BOTH)
    assert "Left out column C ('B'): hidden in the sheet." in turned.notes


def test_an_alternative_that_is_struck_through_is_left_out(decide, xlsx):
    book = load_workbook(path := xlsx([HEADER, *BODY]))
    book.active["A3"].font = Font(strike=True)
    book.save(path)
    assert "Left out row 3 ('B'): struck through." in decide(path, BOTH)[0].notes


def test_merged_headers_and_headings(decide, xlsx):
    rows = [
        ["Option", "Physical", None, "cost"],
        [None, "mass", "volume"],
        ["Pumps"],
        ["A", 3, 1, 50],
        ["B", 4, 2, 30],
    ]
    (decision,) = decide(xlsx(rows, merged=["A1:A2", "B1:C1", "D1:D2", "A3:D3"]), BOTH)
    assert decision.values.tolist() == [[3, 50], [4, 30]]


def test_a_criterion_over_two_columns_is_refused_until_one_is_named(decide, xlsx):
    rows = [
        ["Option", "mass", None, "cost"],
        [None, *["Weight", "Rating"] * 2],
        ["A", 3, 1, 2, 1],
        ["B", 3, 5, 2, 4],
    ]
    path = xlsx(rows, merged=["A1:A2", "B1:C1", "D1:E1"])
    with pytest.raises(InputError, match="'mass' spans the columns 'mass Weight' and 'mass Rating'"):
        decide(path, BOTH)
    assert decide(path, "mass rating,cost rating")[0].values.tolist() == [[1, 1], [5, 4]]


def test_placeholders_are_not_units_in_a_table_that_starts_further_right(decide, xlsx):
    with pytest.raises(InputError, match="row 2, column 'mass': 'TBC'"):
        decide(xlsx([[None, *row] for row in (HEADER, ["A", "TBC", "TBC"], *BODY[1:])]), BOTH)


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        ([(950, '0" g"'), (1.2, '0.0" kg"')], [950, 1200], "g"),
        ([(5, r"0\ \m\m"), (6, "General")], [5, 6], "mm"),
        ([(5, "[$€-407]#,##0"), (6, '#,##0.00 "€";[Red]-#,##0.00 "€"')], [5, 6], "€"),
        ([(5, '_($* #,##0_);_($* (#,##0);_($* "-"_)'), (6, '"$"0')], [5, 6], "$"),
        ([(5000, '0.0,"k"'), (600, "0")], [5000, 600], ""),
        ([(5, '0"%"'), (0.06, "0%")], [5, 6], "%"),
    ],
)
def test_a_number_format_gives_the_unit(decide, xlsx, cells, values, unit):
    (decision,) = decide(xlsx([["x"], *([cell] for cell in cells)]), "x")
    assert (decision.values[:, 0].tolist(), decision.criteria[0].unit) == (pytest.approx(values), unit)


def test_currencies_in_number_formats_are_not_mixed(decide, xlsx):
    with pytest.raises(InputError, match=r"'60 \$' is not in ¥"):
        decide(xlsx([["cost"], [(5000, "[$¥-411]#,##0")], [(60, "[$$-409]#,##0")]]), "cost")


def test_a_formula_that_was_never_calculated_is_not_a_zero(decide, xlsx):
    with pytest.raises(InputError, match=r"row 2, column 'cost': .*formula with no saved result"):
        decide(xlsx([HEADER, ["A", 3, "=B2*2"], ["B", 4, "=B3*2"]]), BOTH)
    calculated = xlsx([HEADER, ["A", 3, ("=B2-3", 0)], ["B", 4, ("=B3-3", 1)]])
    assert decide(calculated, BOTH)[0].values[:, 1].tolist() == [0, 1]


def test_formulas_show_which_rows_are_weights_and_which_are_summaries(decide, xlsx):
    rows = [[*row, f"=SUMPRODUCT(B{at}:C{at},$B$2:$C$2)"] for at, row in enumerate(BODY, start=3)]
    closing = [
        ["Kennzahl", ("=QUARTILE(B3:B5,1)", 3.5), ("=QUARTILE(C3:C5,1)", 25)],
        ["zz", "=SUM(B3:B5)", "=SUM(C3:C5)"],
    ]
    (decision,) = decide(xlsx([[*HEADER, "result"], ["Faktor", 4, 25], *rows, *closing]), BOTH)
    assert (list(decision.alternatives), decision.weights.tolist()) == (["A", "B", "C"], [4, 25])


def test_a_formula_that_excel_shares_between_cells_is_followed(decide, xlsx):
    path = xlsx([HEADER, *BODY, ["zz", ("=LARGE(B2:B4,3)*2", 6), ("=X()", 41)]])
    edited(path, b"<f>LARGE", b'<f t="shared" ref="B5:C5" si="0">LARGE')
    edited(path, b"<f>X()</f>", b'<f t="shared" si="0"/>')
    assert list(decide(path, BOTH)[0].alternatives) == ["A", "B", "C"]


def test_an_alternative_that_is_worked_out_from_another_is_ranked(decide, xlsx):
    path = xlsx([HEADER, *BODY, ["Twin A", ("=2*B2", 6), ("=2*C2", 100)]])
    assert len(decide(path, BOTH)[0].alternatives) == 4


def test_a_style_that_is_not_in_the_workbook_is_passed_over(decide, xlsx):
    path = edited(xlsx([HEADER, *BODY]), b'<c r="B2">', b'<c r="B2" s="7">')
    assert decide(path, BOTH)[0].values[0].tolist() == [3, 50]


def test_too_many_rows_are_refused_before_any_is_read(decide, xlsx, monkeypatch):
    monkeypatch.setattr(grid, "MAX_ROWS", 50)
    monkeypatch.setattr(xlsx_reading, "_rows", None)
    with pytest.raises(InputError, match="larger than the limit"):
        decide(xlsx([HEADER, *BODY * 100]), BOTH)


@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_ods_and_xls_read_as_xlsx_does(decide, suffix):
    """LibreOffice saved these from one workbook, with a hidden row, a merged header and number formats."""
    (decision,) = decide(Path(__file__).with_name(f"pumps.{suffix}"), BOTH, "efficiency")
    assert list(decision.alternatives) == ["A", "316", "C"]
    assert decision.values.ravel() == pytest.approx([950, 50, 85, 1200, 30, 90, 2000, 20, 70])
    assert [each.unit for each in decision.criteria] == ["g", "€", "%"]
    assert decision.weights.tolist() == [3, 2, 1]
