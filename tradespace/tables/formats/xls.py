"""The sheets of a workbook in the format of Excel 97 to 2003, as grids."""

import io
from functools import partial
from typing import Any

from .cell_formats import as_shown
from .grid import HEADER_DEPTH, Block, CellGrid, Sheets, check_size, filled


def xls_sheets(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: (not sheet.visibility, partial(_read, sheet)) for sheet in book.sheets()}


def _read(sheet: Any, whole: bool) -> CellGrid:
    check_size(0, sum(map(sheet.row_len, range(sheet.nrows))))
    depth = sheet.nrows if whole else min(sheet.nrows, 10 * HEADER_DEPTH)
    rows = ((row + 1, [_value(cell, sheet.book) for cell in sheet.row(row)]) for row in range(depth))
    return CellGrid(
        [row for row in rows if filled(row[1])],
        hidden_rows={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
        merged=[
            Block(range(top + 1, bottom + 1), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ],
    )


def _value(cell: Any, book: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_shown(cell.value, (style and style.format_str) or "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
