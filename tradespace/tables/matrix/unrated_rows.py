"""Rows of a matrix that rate nothing: subheadings, and what is left of notes beside it."""

from collections.abc import Sequence

from tradespace.errors import InputError
from tradespace.tables.records.headers import tidy
from tradespace.tables.records.numerals import Unsaved, is_missing, read_cell
from tradespace.tables.records.sheets import Sheet
from tradespace.tables.remedies import option

_MOST_ROWS = 2000


def drop_nameless(sheet: Sheet, criteria: Sequence[int]) -> bool:
    """Where every alternative has a name, a row with no name and no rating is none. Says if there was one."""
    if sheet.named_by is None or len(sheet.rows) > _MOST_ROWS:
        return False
    nameless = [row for row in sheet.rows if not tidy(row[1][sheet.named_by])]
    unrated = [row for row in nameless if _is_caption([row[1][column] for column in criteria])]
    if not unrated or len(unrated) < len(nameless):
        return False
    sheet.leave_out(unrated, "a subheading or a note, with no name and no ratings")
    return True


def _is_caption(cells: list[object]) -> bool:
    """Empty cells, or a few words among them. A sign, TBD or a formula stands for a rating."""
    texts = [text for cell in cells if (text := tidy(cell))]
    are_words = all(len(text) > 3 and text[0].isalpha() and not is_missing(text) for text in texts)
    has_values = any(read_cell(cell) or isinstance(cell, Unsaved) for cell in cells)
    return len(texts) < len(cells) and are_words and not has_values


def refuse_unrated(sheet: Sheet, criteria: Sequence[int]) -> None:
    """A name by itself may be a subheading, or an alternative whose ratings were forgotten."""
    # Where every alternative fails a requirement, that is the verdict.
    if not sheet.rows and sheet.questions:
        why = " ".join(note for note in sheet.notes if note.startswith("Left out"))
        raise InputError(f"no {sheet.grid.word} is left as an alternative. {why}".rstrip(". "))
    if sheet.named_by is None or len(criteria) < 2:
        return
    blank = [row for row in sheet.sample if all(_is_blank(row[1][column]) for column in criteria)]
    if blank:
        names = [sheet.label(row) for row in blank]
        typed = (
            x if x and "," not in x else sheet.place(row[0]) for x, row in zip(names, blank, strict=True)
        )
        raise InputError(
            f"{sheet.place(blank[0][0])}, {sheet.across} '{sheet.headers[criteria[0]]}': the cell is empty, "
            "like the other ratings there; fill them in, or leave out subheadings and notes with "
            + option("skip", ",".join(typed))
        )


def refuse_longer_columns(sheet: Sheet) -> None:
    """Where criteria are in rows, a key such as 1 poor, 2 fair would pass for one more alternative."""
    rows = sheet.sample if sheet.across == "row" else []
    start = next((at for at in range(2, len(rows)) if rows[at][0] > rows[at - 1][0] + 1), len(rows))
    for row in (row for row in rows[start:] if row[0] not in sheet.kept):
        for at, cell in enumerate(row[1]):
            if read_cell(cell) and not sheet.headers[at] and not any(tidy(x[at]) for _, x in rows[:start]):
                mark = sheet.grid.mark(row[0])
                raise InputError(
                    f"{sheet.called(row)} has '{tidy(cell)}' in row {at + 1}, where the table has nothing; "
                    f"pass {option('skip', mark)} if it is a note, or {option('keep', mark)} if it is an "
                    "alternative"
                )


def _is_blank(cell: object) -> bool:
    return not tidy(cell) and not isinstance(cell, Unsaved)
