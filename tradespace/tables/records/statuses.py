"""Rows of results that a status column, or a result itself, marks as failed, infeasible or unfinished."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from tradespace.names import joined, name_key
from tradespace.tables.remedies import option

from .headers import tidy
from .ratings import truths, yes_or_no
from .sheets import Row, Sheet

_GOOD = {
    "ok",
    "complete",
    "completed",
    "success",
    "succeeded",
    "pass",
    "passed",
    "converged",
    "feasible",
    "done",
}
_NO_GO = {"no go", "nogo", "fail"}
_FAILED = {"timeout", "timed out", "diverged", "not converged", "rejected"}
_FAILED_STARTS = ("fail", "error", "crash", "abort")
_UNFINISHED = {"pruned", "running", "waiting", "pending", "cancelled", "canceled"}


class State(Enum):
    FAILED = auto()
    UNFINISHED = auto()
    #: The results are good, and broke the constraints of whoever made the table.
    INFEASIBLE = auto()
    #: The status is not known to be good or bad.
    UNKNOWN = auto()


#: Headers that are answered with yes or no, and what a no means.
_QUESTIONS = {"feasible": State.INFEASIBLE, "converged": State.FAILED, "success": State.FAILED}


class Mark(NamedTuple):
    """What one column says of some rows."""

    state: State
    rows: list[Row]
    header: str
    why: str
    #: For an unknown state, the statuses.
    words: Sequence[str] = ()


def _says_failed(text: str) -> bool:
    return text.startswith("#") or _state(name_key(text)) is State.FAILED


def says_unfinished(text: str) -> bool:
    return _state(name_key(text)) is State.UNFINISHED


def failed_cells(name: str, cells: Sequence[Any]) -> dict[int, str]:
    """By position, the reason for each cell of a column of results that says that its test failed."""
    words = {cell for cell in cells if isinstance(cell, str) and not cell.lstrip(" +-.")[:1].isdigit()}
    failed = {cell for cell in words - truths(words).keys() if _says_failed(tidy(cell))}
    return {
        row: f"{name} is given as '{tidy(cell)[:60]}'" for row, cell in enumerate(cells) if cell in failed
    }


def marks(sheet: Sheet, used: Collection[int]) -> Iterator[Mark]:
    """`used` are the columns that hold values, and so are no statuses."""
    for column, header in enumerate(sheet.headers):
        if column in used:
            continue
        key = name_key(header).rstrip("?")
        verdicts = {name_key(tidy(cells[column])) for _, cells in sheet.sample} - {""}
        if key.startswith("system attrs constraints"):
            broken = [row for row in sheet.rows if _is_violated(row[1][column])]
            why = "a constraint is above zero, which in Optuna means infeasible"
            yield Mark(State.INFEASIBLE, broken, header, why)
        elif column != sheet.named_by and verdicts <= {"go", "pass", "passed", *_NO_GO} and verdicts & _NO_GO:
            unmet = [row for row in sheet.rows if name_key(row[1][column]) in _NO_GO]
            yield Mark(State.FAILED, unmet, header, f"'{header}' is not met")
        elif key in _QUESTIONS or key.split()[-1:] in (["status"], ["state"]):
            yield from _by_status(sheet, column, key)


def _by_status(sheet: Sheet, column: int, key: str) -> Iterator[Mark]:
    header, cells = sheet.headers[column], list(dict.fromkeys(row[1][column] for row in sheet.rows))
    if key in _QUESTIONS:
        bad = {cell: _QUESTIONS[key] for cell in cells if yes_or_no(cell) == 0 or tidy(cell) == "0"}
    else:
        # Optuna's own tables may hold TrialState.PRUNED.
        words = {cell: name_key(tidy(cell).removeprefix("TrialState.")) for cell in cells}
        bad = {cell: state for cell, word in words.items() if (state := _state(word))}
        bad |= {cell: State.FAILED for cell in cells if _says_failed(tidy(cell))}
        unknown = [tidy(cell) for cell, word in words.items() if word not in _GOOD and cell not in bad]
        if any(unknown) and len(cells) - len(bad) > 1 and (key != "state" or len(unknown) < len(cells)):
            named = [*filter(None, unknown)]
            yield Mark(State.UNKNOWN, [], header, f"whose {header} is {joined(named[:4])}", named)
    for cell in sorted(bad, key=str):
        rows = [row for row in sheet.rows if row[1][column] == cell]
        yield Mark(bad[cell], rows, header, f"the {header} is {tidy(cell)}")


def _state(word: str) -> State | None:
    if word in _FAILED or word.startswith(_FAILED_STARTS):
        return State.FAILED
    return State.UNFINISHED if word in _UNFINISHED else State.INFEASIBLE if word == "infeasible" else None


def drop_unusable(sheet: Sheet, criteria: list[int]) -> None:
    """A status that is not known to be good or bad is ranked, and pointed out."""
    for mark in marks(sheet, criteria):
        if mark.state is State.UNKNOWN:
            skip = option("skip", f"{mark.header}={mark.words[0]}")
            sheet.notes.append(f"Ranked the alternatives {mark.why}; to leave some out, pass {skip}.")
        else:
            sheet.leave_out(mark.rows, mark.why)


def drop_failed(sheet: Sheet, criteria: list[int]) -> None:
    """An error value such as #REF! stays, to be refused: the fault may be the sheet's own."""
    for column in criteria:
        cells, by_reason = [cells[column] for _, cells in sheet.rows], defaultdict(list)
        for position, why in failed_cells(sheet.headers[column], cells).items():
            if not tidy(cells[position]).startswith("#"):
                by_reason[why].append(sheet.rows[position])
        for why, rows in by_reason.items():
            sheet.leave_out(rows, why)


def _is_violated(cell: object) -> bool:
    """Optuna gives one number, or several in brackets."""
    return any(
        float(each) > 0
        for each in re.findall(r"-?(?:\d+\.?\d*(?:e[-+]?\d+)?|inf)", re.sub(r"float\d+", "", str(cell)))
    )
