"""Every remedy that a message about a table offers exists for whoever reads the table, and works."""

import ast
import inspect
import re
from pathlib import Path

import pytest
import typer.main
from openpyxl import Workbook
from typer.testing import CliRunner

import tradespace
from tradespace.cli import app
from tradespace.errors import InputError
from tradespace.study.loading import load_study
from tradespace.tables.options import TableOptions
from tradespace.tables.remedies import flag

PACKAGE = Path(tradespace.__file__).parent
TREES = {
    path: ast.parse(path.read_text("utf-8"))
    for folder in ("tables", "analysis/scoring")
    for path in (PACKAGE / folder).rglob("*.py")
}
NODES = [(path.name, node) for path, tree in TREES.items() for node in ast.walk(tree)]


def test_no_message_spells_out_a_flag():
    docstrings = {node.value for _, node in NODES if isinstance(node, ast.Expr)}
    texts = [(name, x.value) for name, x in NODES if isinstance(x, ast.Constant) and x not in docstrings]
    assert [(name, text) for name, text in texts if re.search(r"--[a-z]", str(text))] == []


def test_every_option_that_is_offered_is_a_flag_of_each_command_and_an_argument_of_each_function():
    calls = (x for _, x in NODES if isinstance(x, ast.Call) and getattr(x.func, "id", "") == "option")
    offered = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    assert {"decimal", "keep", "skip", "sheet", "weights"} < offered
    for name in ("score", "plot", "report"):
        command = typer.main.get_command(app).commands[name]
        assert set(map(flag, offered)) <= {word for each in command.params for word in each.opts}
    for function in (tradespace.score, tradespace.write_report):
        assert offered <= {*inspect.signature(function).parameters, *TableOptions.__annotations__}


def test_the_command_line_is_offered_flags_and_python_arguments(tmp_path):
    (path := tmp_path / "t.csv").write_text("name;mass\nA;1.200\nB;7\n")
    refusal = CliRunner().invoke(app, ["score", str(path), "--minimize", "mass"]).exception
    assert "give --decimal . for 1.2, or --decimal , for 1200" in str(refusal)
    with pytest.raises(InputError, match=r'give decimal="\." for 1\.2, or decimal="," for 1200'):
        tradespace.score(path, minimize="mass")


def parts(path, **keys):
    inputs = {"part": {"catalogue": str(path), **keys}}
    return load_study({"problem": lambda part_load: {}, "inputs": inputs, "objectives": {"f": "minimize"}})


def test_a_catalogue_is_offered_its_own_keys(xlsx):
    path = xlsx([["Item", "Load"], ["S", "180"], ["L", "2,075"]])
    with pytest.raises(InputError, match=r'decimal = "\." beside `catalogue` for 2075'):
        parts(path)
    for mark, load in ((".", 2075), (",", 2.075)):
        assert parts(path, decimal=mark).catalogues["part"].columns["part_load"].tolist() == [180, load]


def test_a_catalogues_second_table_can_be_kept(tmp_path):
    (path := tmp_path / "t.csv").write_text("Item,Load\nA,1\nB,5\n\nOld,rating\nC,3\n")
    assert 'keep = "6-6" beside `catalogue`' in parts(path).warnings[0]
    assert parts(path, keep="6-6").searched["part"].values == ("A", "B", "C")


def results(path):
    study = {"inputs": {"x": {"range": [0, 9000]}}, "objectives": {"y": "minimize"}}
    return tradespace.run(study, start_from=[path])


def operating_cases(path):
    tables = {"problem": lambda x, y: {}, "operating_cases": str(path), "objectives": {"f": "minimize"}}
    return load_study(tables)


def stakeholders(path):
    (matrix := path.with_name("matrix.csv")).write_text("name,x,y\nA,1,2\nB,2,1\n")
    return tradespace.score(matrix, minimize="x,y", stakeholders=path)


SHEET = [["case", "x", "y"], ["a", 1, 2], ["b", 3, 4]]
FAULTS = {
    "write it as 1.2000 or as 1200": {"a": [*SHEET, ["c", "1,200", 5]]},
    "hide all but one": {"a": SHEET, "b": SHEET},
    "Add a row that names the columns$": {"a": [[1.5, 7, 2], [2.5, 3, 4]]},
}


@pytest.mark.parametrize("read", [results, operating_cases, stakeholders])
@pytest.mark.parametrize("remedy", FAULTS)
def test_a_table_without_options_is_told_how_to_change(tmp_path, read, remedy):
    book = Workbook()
    book.remove(book.active)
    for title, rows in FAULTS[remedy].items():
        list(map(book.create_sheet(title).append, rows))
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match=remedy):
        read(tmp_path / "t.xlsx")
