"""Which engine calculates a workbook, and what comes of it. Expected values are worked out by hand."""

import json
import math
import subprocess
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.external_link import external
from workbooks import NAMES, offices, rewrite, sweep, workbook

import tradespace
from tradespace import InputError
from tradespace.errors import DoubtfulInput

pytestmark = [
    pytest.mark.filterwarnings("ignore::tradespace.errors.DoubtfulInput"),
    pytest.mark.usefixtures("write"),
]
ERROR = math.nan
SIZES = {f"E{row}": size for row, size in enumerate([10, 20, 40, 80], start=1)}
SIZES |= {f"F{row}": row for row in range(1, 5)}
#: Forms that IronCalc gets wrong: the formula, and its results at x = 2, where it is saved, 25 and 100.
DIFFERING = {
    "lookup": ("=IFERROR(VLOOKUP(x,E1:F9,2),-1)", [-1, 2, 4]),
    "columns": ("=IFERROR(MATCH(x,E:E),-1)", [-1, 2, 4]),
    "last": ("=LOOKUP(2,1/(E1:E4<=x*5),F1:F4)", [1, 4, 4]),
    "either": ("=IF(OR(x=25,1/(x-25)>0),1,0)", [0, ERROR, 1]),
    "arc": ("=IFERROR(ACOS(x/2),7)", [0, 7, 7]),
    "growth": ("=MIN(1,EXP(x*8))", [1, 1, ERROR]),
    "distance": ("=SUMPRODUCT(ABS(E1:E4-x))", [142, 90, 250]),
    "mean": ("{=AVERAGE(IF(E1:E4>=x/2,F1:F4))}", [2.5, 3, 4]),
    "between": ("=SUM(F1:INDEX(F1:F4,IF(x>2,3,1)))", [1, 6, 6]),
    "joined": ('=LEN(x/25*3.3&"")', [5, 3, 4]),
    "shown": ('=VALUE(TEXT(x/10,"0"))', [0, 3, 10]),
    "decade": ("=INT(LOG(x*10))", [1, 2, 3]),
    "sheets": ("=SUM(S:S!A1)", [2, 25, 100]),
}


def differing(names):
    cells = {f"H{row}": (DIFFERING[x][0], DIFFERING[x][1][0]) for row, x in enumerate(names, start=1)}
    named = {name: f"S!$H${row}" for row, name in enumerate(names, start=1)}
    workbook(SIZES | cells | {"B1": ("=x", 2)}, NAMES | named)


def notes(**tables):
    study = {"problem": "w.xlsx", "inputs": {"x": {"choices": [1, 2, 3]}}, "objectives": {"y": "minimize"}}
    tradespace.run(study | tables, "run", report=False)
    return " ".join(json.loads(Path("run/summary.json").read_text())["notes"])


def test_libreoffice_gives_the_results_that_ironcalc_gets_wrong(libreoffice):
    differing(DIFFERING)
    table = sweep([2, 25, 100])
    for name, (_, expected) in DIFFERING.items():
        assert table[name].tolist() == pytest.approx(expected, nan_ok=True), name
    assert offices() == []


@pytest.mark.parametrize("name", DIFFERING)
def test_without_libreoffice_such_a_form_is_refused_with_its_cell_and_the_remedy(name):
    differing([name])
    with pytest.raises(InputError, match=r"S!H1 .*To have LibreOffice calculate it"):
        sweep(objectives={name: "minimize"})


def test_without_libreoffice_an_unchecked_form_runs_with_a_warning_that_the_run_repeats():
    workbook({"B1": ("=C1+1", 3), "C1": ("=FACT(A1)", 2)})
    with pytest.warns(DoubtfulInput, match="S!C1 uses FACT, and IronCalc is not checked"):
        assert sweep().y.tolist() == [2, 3, 7]
    assert "S!C1 uses FACT" in notes()


@pytest.mark.parametrize(
    ("formula", "engine", "said"),
    [
        ("=A1*1", None, "by IronCalc, because its formulas use only forms that are checked"),
        (
            "=A1*1",
            None,
            "LibreOffice agrees on the 5 designs that it checked, the recommended one among them",
        ),
        ("=FACT(A1)", None, "because S!B1 uses FACT, which is not on IronCalc's checked list"),
        ("=A1*1", "libreoffice", "because the study asks for it"),
    ],
)
def test_the_run_says_which_engine_it_used_and_why(libreoffice, formula, engine, said):
    workbook({"B1": (formula, 2), "K9": ("=FACT(3)", 6)})
    assert said in notes(problem={"workbook": "w.xlsx", **({"engine": engine} if engine else {})})


def test_a_run_on_ironcalc_by_request_warns_once_of_an_unchecked_form(libreoffice):
    workbook({"B1": ("=FACT(A1)", 2)})
    said = notes(problem={"workbook": "w.xlsx", "engine": "ironcalc"})
    assert "by IronCalc, because the study asks for it" in said
    assert said.count("S!B1 uses FACT") == 1
    (warning,) = json.loads(Path("run/summary.json").read_text())["warnings"]
    assert warning.startswith("In w.xlsx, S!B1 uses FACT, and IronCalc is not checked for that")


@pytest.mark.parametrize(
    ("formula", "values", "expected"),
    [
        ("=ROUNDUP((A1-8.1)/0.1,0)", [8.3, 8.4, 8.9], [2, 3, 8]),
        ("=IF(2E-19/A1>1.8E-19,1,0)", [0.5, 1, 2], [1, 1, 0]),
    ],
)
def test_differences_and_tiny_numbers_are_rounded_and_compared_by_libreoffice(
    libreoffice, formula, values, expected
):
    workbook({"B1": formula})
    assert tradespace.evaluate("w.xlsx", x=values).y.tolist() == expected


def test_evaluate_gives_the_warnings_of_a_run():
    workbook({"B1": ("=FACT(A1)", 2)})
    with pytest.warns(DoubtfulInput, match="S!B1 uses FACT"):
        tradespace.evaluate("w.xlsx", x=3)


def test_a_division_by_a_typed_number_cannot_fail_and_is_not_refused():
    workbook({"A2": 4, "B1": ("=IF(AND(A1>1,A1/A2<1),1,0)", 1)})
    assert sweep([1, 3, 5]).y.tolist() == [0, 1, 0]


def test_a_name_for_the_cell_to_the_left_is_kept_from_libreoffice(libreoffice):
    workbook({"B1": ("=before*10+FACT(2)", 22)}, NAMES | {"before": "S!XFD1"})
    assert sweep().y.tolist() == [12, 22, 32]
    with pytest.raises(InputError, match="S!B1 uses the name before"):
        sweep(problem={"workbook": "w.xlsx", "engine": "libreoffice"})


def test_a_boolean_that_libreoffice_has_saved_is_an_input(command):
    workbook({"A1": ("=TRUE()", True), "B1": ("=IF(A1,5,7)", 5)})
    assert command("eval", "w.xlsx", "x=false", "--save", "copy.xlsx").status == 0
    assert tradespace.evaluate("copy.xlsx").y.item() == 7


def test_a_function_that_only_one_engine_has_decides_for_that_engine(libreoffice):
    workbook({"B1": ("=_xlfn.LET(_xlpm.q,A1,_xlpm.q^2)", 4)})
    assert sweep().y.tolist() == [1, 4, 9]
    workbook({"B1": ("=_xlfn.AGGREGATE(9,6,A1:A2)", 2), "A2": ("=NA()", "#N/A")})
    assert sweep().y.tolist() == [1, 2, 3]


def test_the_engine_is_part_of_the_identity_and_explain_keeps_to_it(libreoffice):
    workbook({"B1": ("=A1^2", 4)})
    sweep(out="run", problem={"workbook": "w.xlsx", "engine": "libreoffice"})
    with pytest.raises(InputError, match=r"different model .*calculated by LibreOffice"):
        sweep(out="run", problem={"workbook": "w.xlsx", "engine": "ironcalc"})
    assert sweep(out="run").y.tolist() == [1, 4, 9]
    assert tradespace.explain("run", budget=100).to_dict()
    assert offices() == []


def test_a_run_that_began_without_libreoffice_carries_on_with_it(libreoffice, monkeypatch):
    workbook({"B1": ("=FACT(A1)", 2)})
    tables = {"inputs": {"x": {"range": [1, 40], "integer": True}}}
    with monkeypatch.context() as without:
        without.setenv("TRADESPACE_LIBREOFFICE", "none")
        notes(search={"method": "sobol", "budget": 5}, **tables)
    said = notes(search={"method": "sobol", "budget": 9}, **tables)
    assert "by IronCalc, because it made the earlier results in run" in said
    assert "LibreOffice agrees" in said


def test_a_bad_engine_or_a_missing_one_is_refused():
    workbook({"B1": ("=A1", 2)})
    with pytest.raises(InputError, match="unknown engine 'libre'; did you mean 'libreoffice'"):
        sweep(problem={"workbook": "w.xlsx", "engine": "libre"})
    with pytest.raises(InputError, match="turns LibreOffice off; unset"):
        sweep(problem={"workbook": "w.xlsx", "engine": "libreoffice"})
    Path("w.ods").write_bytes(b"")
    with pytest.raises(InputError, match=r"\.ods needs LibreOffice"):
        sweep(problem="w.ods")


def iterating(cells):
    rewrite(workbook(cells), "xl/workbook.xml", b'fullCalcOnLoad="1"', b'iterate="1"')


def test_a_circle_settles_from_its_saved_values_whatever_came_before(libreoffice):
    # y = x + 3/y, which has no value from a start of 0, and none at all for a negative x.
    iterating({"B1": ("=SQRT(A1)^2+C1", 3), "C1": ("=3/B1", 1)})
    values = [0.5, -1, 7, -2, 0.25]
    table = tradespace.evaluate("w.xlsx", x=values)
    right = [(x + math.sqrt(x**2 + 12)) / 2 if x > 0 else ERROR for x in values]
    assert table.y.tolist() == pytest.approx(right, rel=1e-9, nan_ok=True)
    assert table.y[2] == tradespace.evaluate("w.xlsx", x=7).y.item()


def test_a_small_circle_settles_beside_a_large_one_and_newtons_method(libreoffice):
    newton = {"E1": ("=E1-F1/(2*E1)", 2**0.5), "F1": ("=E1^2-A1", 0)}
    loops = {"C1": ("=0.9*C1+A1*1E-4", 2e-3), "D1": ("=0.5*D1+A1*1E9", 4e9)}
    iterating(loops | newton | {"B1": ("=C1*1000+D1/2E9+E1^2", 6)})
    assert sweep([1, 3, 7]).y.tolist() == pytest.approx([3, 9, 21], rel=1e-9)


def test_a_circle_that_does_not_settle_fails_its_design(libreoffice):
    iterating({"B1": ("=1+C1", 2), "C1": ("=B1*A1/4", 1)})
    table = sweep([2, 3.8, 4])
    assert table.y.tolist() == pytest.approx([2, 20, ERROR], rel=1e-8, nan_ok=True)
    assert "settle" in table.reason.iloc[2]


def test_a_circle_is_refused_where_the_workbook_does_not_iterate(libreoffice):
    workbook({"B1": ("=IFERROR(C1,0)", 0), "C1": ("=D1+A1", 0), "D1": ("=C1/2", 1)})
    with pytest.raises(InputError, match=r"S![CD]1 is part of a circular reference; turn on iterative"):
        sweep()


def test_the_saved_values_of_a_link_are_used_though_the_other_file_has_changed(libreoffice):
    with xlsxwriter.Workbook("prices.xlsx") as other:
        other.add_worksheet("Steel").write("A1", 999)
    book = openpyxl.load_workbook(workbook({"B1": ("=A1*[1]Steel!A1", 10)}))
    row = external.ExternalRow(r=1, cell=[external.ExternalCell(r="A1", v="5")])
    sheets = external.ExternalSheetDataSet([external.ExternalSheetData(sheetId=0, row=[row])])
    link = external.ExternalLink(
        external.ExternalBook(external.ExternalSheetNames(["Steel"]), (), sheets, "rId1")
    )
    target = Path("prices.xlsx").absolute().as_uri()
    link.file_link = Relationship(type="externalLinkPath", Target=target, TargetMode="External", Id="rId1")
    book._external_links.append(link)
    book.save("w.xlsx")
    with pytest.warns(DoubtfulInput, match=r"links to prices\.xlsx\. The values saved in w\.xlsx are used"):
        assert sweep().y.tolist() == [5, 10, 15]


@pytest.mark.parametrize("formula", ["=IFERROR(Drag(A1),6)", "=IFERROR(drag_force,6)"])
def test_a_cell_that_needs_a_macro_is_refused_by_name(libreoffice, formula):
    names = NAMES | {"z": "S!$C$1", "drag_force": "Drag(S!$A$1)"}
    workbook({"B1": ("=A1^2", 4), "C1": (formula, 6)}, names).rename("w.xlsm")
    with pytest.raises(InputError, match=r"S!C1 uses the function DRAG, which LibreOffice .* no macro"):
        sweep(problem="w.xlsm", objectives={"z": "minimize"})


def test_a_result_that_differs_from_the_saved_one_is_reported(libreoffice):
    workbook({"B1": ("=C1+1", 8), "C1": ("=A1*3", 7)})
    with pytest.warns(DoubtfulInput, match=r"S!C1 was saved as 7 but LibreOffice \S+ gives 6, and 1 more"):
        assert sweep().y.tolist() == [4, 7, 10]


def test_every_kind_of_input_reaches_libreoffice_as_it_is(libreoffice):
    cells = {"A1": "ab", "A2": True, "B1": ("=LEN(A1)+IF(A2,10,20)+IF(ISBLANK(A3),100,A3)", 112)}
    workbook(cells, NAMES | {"flag": "S!$A$2", "extra": "S!$A$3"}, lambda _, sheet: sheet.protect("word"))
    problem = {"workbook": "w.xlsx", "engine": "libreoffice"}
    table = tradespace.evaluate(problem, x=["=1+1+1", "007", "é"], flag=[True, False, True])
    assert table.y.tolist() == [116, 123, 111]
    assert tradespace.evaluate(problem, extra=0.5).y.item() == 12.5


@pytest.mark.parametrize("kind", ["xls", "ods", "xlsx"])
def test_other_formats_run_and_save_a_copy_and_the_file_is_left_alone(libreoffice, command, kind):
    workbook({"B1": ("=FACT(A1)", 2)})
    convert = ["--headless", "--convert-to", kind, "--outdir", "own", "w.xlsx"]
    subprocess.run(
        ["soffice", f"-env:UserInstallation={Path('profile').absolute().as_uri()}", *convert], check=True
    )
    path = Path(f"own/w.{kind}")
    before = path.read_bytes()
    assert sweep(problem=str(path)).y.tolist() == [1, 2, 6]
    assert command("eval", path, "x=4", "--save", f"copy.{kind}").status == 0
    copy = command("eval", f"copy.{kind}", "--json")
    assert (json.loads(copy.out)["y"], copy.err) == (24, "")
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], before)


def test_a_damaged_file_of_another_format_is_refused(libreoffice):
    Path("w.ods").write_text("x,y\n1,2\n")
    with pytest.raises(InputError, match="LibreOffice cannot open this workbook"):
        sweep(problem="w.ods")
    assert offices() == []
