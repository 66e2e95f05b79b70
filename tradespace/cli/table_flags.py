"""The flags that say how a table is to be read, which `score`, `plot` and `report` share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from tradespace.tables.remedies import COMMAND_LINE, flag, reading_for

Source = Annotated[str, typer.Argument(help="A run folder, a scorecard, or a CSV, XLSX, ODS or XLS table.")]

#: By key of `TableOptions`: what the flag takes, and its help.
_FLAGS = {
    "sheet": ("NAME", "The sheet of a workbook."),
    "decimal": ("MARK", "The decimal mark, where the table does not show it: . or ,"),
    "criteria_in": ("rows|columns", "Whether each criterion has a row or a column."),
    "header": ("N", "The number of the header's row, or rows such as 3-4."),
    "columns": ("A,B", "Names for the columns, in order, where the table has no header."),
    "names": ("COLUMN", "The column that names the alternatives, or none."),
    "cases": ("A,B", "Columns whose values are cases to rank apart, or none."),
    "weights_in": ("ROW", "The name or number of the row (or column) of weights, or none."),
    "directions_in": ("ROW", "The name or number of the row (or column) that says min or max, or none."),
    "keep": ("ROWS", "Rank these although they were left out: names, numbers, or hidden."),
    "skip": ("ROWS", "Leave these out: names, numbers such as 7-9, or COLUMN=VALUE."),
    "ratings": ("WORD=N,...", "Numbers for ratings in words, as in low=1,medium=2,high=3."),
}
_REPEATABLE = ("columns", "cases", "keep", "skip", "ratings")


def with_table_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the flags in place of a command's parameter `table`, which then gets those that were given."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {key: value for key in _FLAGS if (value := arguments.pop(key, None))}
        table = {key: ",".join(value) if key in _REPEATABLE else value for key, value in given.items()}
        with reading_for(COMMAND_LINE):
            command(**arguments, table=table)

    parameters = [
        each for each in inspect.signature(command, eval_str=True).parameters.values() if each.name != "table"
    ]
    for key, (metavar, text) in _FLAGS.items():
        option = typer.Option(flag(key), help=text, metavar=metavar, rich_help_panel="Reading a table")
        kind: Any = list[str] | None if key in _REPEATABLE else str | None
        parameters.append(
            inspect.Parameter(
                key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
            )
        )
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags
