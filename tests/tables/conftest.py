import pytest
import xlsxwriter

from tradespace.analysis.scoring.loading import load_space
from tradespace.analysis.scoring.preferences import Preferences
from tradespace.tables.remedies import COMMAND_LINE, reading_for


@pytest.fixture
def decide(tmp_path):
    """The decisions in a file, or in text whose lines are parted by ' / '."""

    def decide(source, minimize="", maximize="", weights=None, method=None, name="t.csv", **table):
        if isinstance(source, str):
            (tmp_path / name).write_text(source.replace(" / ", "\n") + "\n", encoding="utf-8")
            source = tmp_path / name
        preferences = Preferences(weights, method=method)
        with reading_for(COMMAND_LINE):
            space = load_space(source, preferences, minimize, maximize, **table)
        return [each.decision for each in space.rankings]

    return decide


@pytest.fixture
def xlsx(tmp_path):
    """A workbook of these rows. A cell is a value, (number, format), or (formula, saved result)."""

    def xlsx(rows, merged=(), hidden_rows=(), hidden_columns=(), name="t.xlsx"):
        with xlsxwriter.Workbook(tmp_path / name) as book:
            sheet = book.add_worksheet("Trade")
            for block in merged:
                sheet.merge_range(block, "")
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if not isinstance(cell, tuple):
                        sheet.write(row, column, cell)
                    elif isinstance(cell[0], str):
                        sheet.write_formula(row, column, cell[0], None, cell[1])
                    else:
                        sheet.write(row, column, cell[0], book.add_format({"num_format": cell[1]}))
            for number in hidden_rows:
                sheet.set_row(number - 1, options={"hidden": True})
            for letter in hidden_columns:
                sheet.set_column(f"{letter}:{letter}", options={"hidden": True})
        return tmp_path / name

    return xlsx
