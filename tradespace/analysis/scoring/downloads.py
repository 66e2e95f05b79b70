"""The CSV file from a page, whose last header states how it was ranked. `views/page/download.js` writes it.

Its layout is known, so nothing is inferred: an alternative may well be called Total or Weight.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, FiniteFloat, ValidationError, model_validator

from tradespace.errors import InputError
from tradespace.study.goals.weights import checked_weight
from tradespace.tables.formats.grid import CellGrid
from tradespace.tables.matrix.reader import DecisionMatrix, MatrixCriterion, leave_out_skipped
from tradespace.tables.matrix.weight_rows import SheetWeights
from tradespace.tables.options import TableOptions
from tradespace.tables.records.headers import columns_called, find_column, tidy
from tradespace.tables.records.sheets import Sheet
from tradespace.tables.writing import unguarded

from .decision import Criterion

MARK = "ranked by "
#: Any other option says that the file is to be read as just a table.
_OPTIONS = {"sheet", "decimal", "skip"}


class _Stated(BaseModel):
    column: str
    name: str
    unit: str = ""
    direction: Literal["minimize", "maximize"]
    weight: float = 1.0
    worth: Annotated[FiniteFloat, Field(gt=0)] | None = None
    #: The best value and the worst.
    scale: tuple[FiniteFloat, FiniteFloat] | None = None

    @property
    def criterion(self) -> Criterion:
        weight, maximize = checked_weight(self.name, self.weight), self.direction == "maximize"
        return Criterion(self.name, maximize, weight, self.unit, worth=self.worth, ends=self.scale)


class Statement(BaseModel):
    method: str
    criteria: list[_Stated] = Field(min_length=1)
    #: The headers of the names, the ranks and the scores.
    standing: tuple[str, str, str]

    @model_validator(mode="after")
    def _is_worth_whole(self) -> Self:
        if len({each.worth is None for each in self.criteria}) > 1:
            raise ValueError("worth is for every criterion, or for none")
        return self


def take_statement(grid: CellGrid) -> tuple[CellGrid, Statement | None]:
    """The grid without its statement, and the statement if it has one."""
    number, headers = grid.rows[0] if grid.rows else (0, [])
    found = next((each for each in headers if str(each).startswith(MARK + "{")), None)
    if found is None:
        return grid, None
    try:
        statement = Statement.model_validate_json(found.removeprefix(MARK))
    except ValidationError:
        raise InputError(
            f"the header that starts with '{MARK.strip()}' is damaged; download the file again, "
            "or remove that column and name the criteria"
        ) from None
    bare = (number, ["" if each is found else each for each in headers])
    return replace(grid, rows=[bare, *grid.rows[1:]]), statement


def read_download(
    grid: CellGrid,
    statement: Statement,
    minimize: Sequence[str],
    maximize: Sequence[str],
    options: TableOptions,
) -> DecisionMatrix | None:
    """None where the flags ask for other criteria or another reading, or the page ranked none of the rows."""
    (_, cells), *rows = grid.rows
    headers = list(map(tidy, cells))
    plain = list(map(unguarded, headers))
    asked = {
        (*columns_called(name, headers), direction)
        for direction, names in (("minimize", minimize), ("maximize", maximize))
        for name in names
    }
    stated = {(*columns_called(each.column, plain), each.direction) for each in statement.criteria}
    if not options.keys() <= _OPTIONS or (asked and asked != stated):
        return None
    names, ranks, scores = (find_column(each, plain) for each in statement.standing)
    padded = [(number, cells + [""] * (len(headers) - len(cells))) for number, cells in rows]
    sheet = Sheet(grid, headers, padded, named_by=names, notes=list(grid.notes))
    leave_out_skipped(sheet, options)
    sheet.leave_out([row for row in sheet.rows if not tidy(row[1][ranks])], "the page gave them no rank")
    if not (sheet.rows or asked):
        raise InputError("its page ranked none of these designs; select some that are on the front")
    if not sheet.rows:
        return None
    # They would be out of date under any other preferences.
    headers[ranks] = headers[scores] = ""
    reader, criteria = sheet.reader(options.get("decimal")), []
    for each in statement.criteria:
        column = find_column(each.column, plain)
        values = reader.read(column, headers[column], each.unit)[0]
        criteria.append(MatrixCriterion(each.name, each.unit, each.direction == "maximize", column, values))
    labels = [unguarded(tidy(cell)) for cell in reader.columns[names]]
    return DecisionMatrix(sheet, reader, criteria, labels, SheetWeights(), "the last header", "")
