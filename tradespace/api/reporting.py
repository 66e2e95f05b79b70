"""`tradespace.write_report`."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from tradespace.analysis.scoring.loading import load_space
from tradespace.analysis.scoring.preferences import Preferences
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.errors import InputError
from tradespace.names import listed
from tradespace.runs.store.folder import REPORT_FILE
from tradespace.tables.options import TableOptions
from tradespace.views.page.page import write_page

from .sources import HoldsRun, run_of

if TYPE_CHECKING:
    import pandas as pd


def write_report(
    source: str | os.PathLike[str] | HoldsRun | pd.DataFrame,
    out: str | os.PathLike[str] | None = None,
    *,
    weights: Mapping[str, float] | None = None,
    worth: Mapping[str, float | str] | None = None,
    scales: Mapping[str, Any] | None = None,
    method: str | None = None,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    **table: Unpack[TableOptions],
) -> Path:
    """Write the interactive page, or the review pack, of a run, a scorecard or a table. No model is called.

    Args:
        source: A run's result or folder, a scorecard, a table, or a DataFrame.
        out: An .html file or a folder for the page, an .xlsx file for a workbook whose scores are live
            formulas, a .pptx file for slides, or a .pdf file for the brief on one page. By default the page
            is report.html in a run's folder, and otherwise NAME-report.html in the current one.
        weights: As for `score`.
        worth: As for `score`.
        scales: As for `score`.
        method: As for `score`.
        minimize: As for `score`.
        maximize: As for `score`.
        **table: How to read a table, as for `score`.

    Returns:
        The path of the file.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_report("propellant_module", f"{folder}/review.xlsx").name
        'review.xlsx'
    """
    path = None if out is None else _file_path(Path(out))
    write_pack = _pack_writer(path.suffix.lower()) if path else None
    named = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    space = load_space(
        run_of(source), Preferences(weights, worth, scales, method), minimize, maximize, **table
    )
    run, options = space.run, {"minimize": listed(minimize), "maximize": listed(maximize), **table}
    default = run.folder / REPORT_FILE if run and run.folder else Path(f"{space.name}-{REPORT_FILE}")
    path = path or default
    with suppress(OSError):  # either may not exist
        if named and path.samefile(Path(named).expanduser()):
            raise InputError(f"{path}: this would overwrite the table that is being read; name another file")
    if write_pack:
        write_pack(path, space)
    else:
        write_page(path, space, run.folder if run else named, options)
    return path


def _file_path(out: Path) -> Path:
    if not out.suffix or os.path.isdir(out):  # noqa: PTH112
        return out / REPORT_FILE
    if out.suffix.lower() not in (".html", ".htm", ".xlsx", ".pptx", ".pdf"):
        raise InputError(
            f"{out}: end its name in .html for a web page, .xlsx for a workbook, .pptx for slides "
            "or .pdf for the brief on one page"
        )
    return out


def _pack_writer(suffix: str) -> Callable[[Path, TradeSpace], None] | None:
    if suffix == ".xlsx":
        from tradespace.views.review.workbook import write_workbook

        return write_workbook
    if suffix == ".pdf":
        from tradespace.views.review.one_page import write_one_page

        return write_one_page
    if suffix == ".pptx":
        if not find_spec("pptx"):
            raise InputError('slides need python-pptx; install it with: pip install "tradespace[slides]"')
        from tradespace.views.review.slides import write_slides

        return write_slides
    return None
