"""Telling a file's format from its content, and choosing the sheet of a workbook."""

from __future__ import annotations

import io
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tradespace.errors import InputError
from tradespace.files import read_bytes
from tradespace.names import find_name
from tradespace.tables.matrix.weight_evidence import is_called_weights
from tradespace.tables.records.header_rows import column_matches, fit
from tradespace.tables.records.headers import tidy
from tradespace.tables.remedies import option

from . import grid as limits
from .grid import OLD_OFFICE, CellGrid, Sheets
from .ods import ods_sheets
from .text import text_grid
from .xls import xls_sheets
from .xlsx import xlsx_sheets

if TYPE_CHECKING:
    import pandas as pd

_ZIP = b"PK\x03\x04"


def open_grid(source: Path | pd.DataFrame, keys: set[str], sheet: str | None = None) -> CellGrid:
    """`keys` are names that the table is expected to hold. Errors do not name the file."""
    data = read_bytes(source, limits.MAX_BYTES) if isinstance(source, Path) else b""
    if not data.startswith((OLD_OFFICE, _ZIP)):
        if sheet is not None:
            raise InputError(f"only a workbook has sheets; leave out {option('sheet', sheet)}")
        return text_grid(data, keys) if isinstance(source, Path) else _frame_grid(source)
    try:
        return _chosen(xls_sheets(data) if data.startswith(OLD_OFFICE) else _zipped(data), keys, sheet)
    except (InputError, ImportError):
        raise
    except Exception:  # a damaged archive or its XML raises many kinds
        raise InputError(
            "this is not a readable XLSX, ODS or XLS workbook, or it has a password; "
            "save it again as .xlsx or .csv"
        ) from None


def _zipped(data: bytes) -> Sheets:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.MAX_BYTES:
        raise InputError(
            f"the workbook unpacks to more than the limit of {limits.MAX_BYTES / 1e6:g} MB; save it as .csv"
        )
    return ods_sheets(archive) if "content.xml" in archive.namelist() else xlsx_sheets(archive, data)


def _chosen(sheets: Sheets, keys: set[str], name: str | None) -> CellGrid:
    visible = [title for title, (is_visible, _) in sheets.items() if is_visible]
    if name is not None:
        best = find_name(name, sheets, "sheet")
    elif len(visible) == 1:
        best = visible[0]
    else:
        tops = {title: sheets[title][1](False).rows for title in visible}
        across = {title: fit(rows, keys) for title, rows in tops.items()}
        # A list of the criteria, with one number for each, is a sheet of weights and no rival.
        down = {title: column_matches(rows, keys)[0] for title, rows in tops.items() if across[title][2] > 2}
        found = {title: max(across[title][0], down.get(title, 0)) for title in tops}
        best = max(tops, key=lambda title: (found[title], across[title]))
        rivals = [title for title in tops if found[title] == found[best] > 0]
        if any(across[title][0] == found[best] for title in rivals):
            rivals = [title for title in rivals if across[title][0] == found[best]]
        if len(rivals) > 1:
            sheet = option("sheet", rivals[0])
            remedy = f"choose one, as with {sheet}" if sheet else "hide all but one, or save that by itself"
            raise InputError(f"the sheets {', '.join(map(repr, rivals))} all have these columns; {remedy}")
    grid = replace(sheets[best][1](True), title=best if len(sheets) > 1 else "")
    for title in visible:
        if title != best and is_called_weights(title) and (weights := option("weights")):
            grid.notes.append(f"The sheet '{title}' was not read; give its weights with {weights}.")
    return grid


def _frame_grid(frame: pd.DataFrame) -> CellGrid:
    """An index of text, or one with a name, becomes the first column."""
    import pandas as pd

    labels = [tidy(label) for label in frame.index.to_flat_index()]
    header = [
        " ".join(map(tidy, name)).strip() if isinstance(name, tuple) else tidy(name) for name in frame.columns
    ]
    rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    is_named = bool(not pd.api.types.is_numeric_dtype(frame.index) or frame.index.name)
    if is_named:
        header = [tidy(frame.index.name or "name"), *header]
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return CellGrid(
        list(enumerate([header, *rows], start=1)),
        index={1: "of names", **dict(enumerate(labels, start=2))},
        starts_with_index=is_named,
    )
