"""Telling apart the cases in one table, such as the loads of a study with `each`."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from tradespace.names import joined
from tradespace.study.goals.dominance import nondominated
from tradespace.tables.matrix.reader import DecisionMatrix
from tradespace.tables.options import NONE, TableOptions, list_of
from tradespace.tables.records.headers import ADDED_HEADERS, split_header, tidy
from tradespace.tables.records.numerals import read_cell
from tradespace.tables.remedies import option
from tradespace.tables.writing import unguarded
from tradespace.units import format_number, pretty

from .methods import Floats, Indices

_MOST_CASE_COLUMNS = 4
_MOST_TRIES = 300


def split_cases(
    matrix: DecisionMatrix,
    values: Floats,
    ranking: Floats | None,
    options: TableOptions,
    name: str,
    notes: list[str],
) -> dict[str, Indices]:
    """The rows of each case, by its name. A table without cases is one, called `name`."""
    typed = list_of(options, "cases")
    losses = np.where([each.maximize for each in matrix.criteria], -values, values)
    if typed == [NONE] or not len(values):
        columns: Sequence[int] = []
    elif typed:
        columns = [matrix.sheet.column(each) for each in typed]
    elif ranking is not None:
        columns = _ranked_apart(matrix, losses, ranking)
    else:
        columns = _separate_fronts(matrix, losses, name, notes)
    if not columns:
        return {name: np.arange(len(values))}
    groups = _groups([_codes(matrix, column) for column in columns])
    cases = {_case_name(matrix, columns, rows[0], exact=False): rows for rows in groups}
    if len(cases) < len(groups):
        cases = {_case_name(matrix, columns, rows[0], exact=True): rows for rows in groups}
    headers = joined([split_header(matrix.sheet.headers[column])[0] for column in columns])
    notes.append(
        f"Ranked each of the {len(cases):,} cases of {headers} on its own; "
        f"{option('cases', NONE)} ranks all together."
    )
    return cases


def _codes(matrix: DecisionMatrix, column: int) -> Indices:
    seen: dict[str, int] = {}
    return np.array([seen.setdefault(str(cell).strip(), len(seen)) for cell in matrix.reader.columns[column]])


def _groups(codes: Sequence[Indices]) -> list[Indices]:
    """The rows that agree in every one of these columns, in the order in which they first appear."""
    group = np.unique(np.column_stack(codes), axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(group, kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(group[order])) + 1), key=lambda rows: rows[0])


def _case_name(matrix: DecisionMatrix, columns: Sequence[int], row: int, exact: bool) -> str:
    """As a run names it: 'power = 20 W'."""
    parts = []
    for column in columns:
        name, unit = split_header(unguarded(matrix.sheet.headers[column]))
        text = unguarded(tidy(matrix.reader.columns[column][row]))
        if (
            not exact
            and (reading := read_cell(text))
            and not reading.unit
            and "," not in text
            and "." in reading.values
        ):
            text = format_number(reading.values["."])
        parts.append(f"{name} = {text} {pretty(unit)}".strip())
    return ", ".join(parts)


def _is_front(losses: Floats) -> bool:
    return bool(nondominated(losses).all())


def _free_columns(matrix: DecisionMatrix) -> list[int]:
    taken = {matrix.sheet.named_by, *(each.column for each in matrix.criteria)}
    return [column for column, header in enumerate(matrix.sheet.headers) if header and column not in taken]


def _ranked_apart(matrix: DecisionMatrix, losses: Floats, ranking: Floats) -> Sequence[int]:
    """Where the ranks start afresh, the fewest columns within whose groups they make one ranking."""
    ranked = np.flatnonzero(np.isfinite(ranking).all(axis=1))

    def is_one_ranking(rows: Indices) -> bool:
        rows = rows[np.argsort(ranking[rows, 0], kind="stable")]
        ranks, scores = ranking[rows].T
        is_tied = np.diff(ranks) == 0
        # A page's selection may skip ranks, but no rank has more designs ahead of it than its number allows.
        return bool(
            (ranks > np.searchsorted(ranks, ranks)).all()
            and np.allclose(scores[1:][is_tied], scores[:-1][is_tied], rtol=1e-6)
            and (not is_tied.any() or _is_front(losses[rows[ranks == ranks[0]]]))
        )

    if is_one_ranking(ranked):
        return []
    bookkeeping = (*ADDED_HEADERS, "overall_rank", "overall_score")
    free = [column for column in _free_columns(matrix) if matrix.sheet.headers[column] not in bookkeeping]
    codes = {column: _codes(matrix, column)[ranked] for column in free}
    # Each case has a first place, so there are no more cases than those.
    most = max(int(np.count_nonzero(ranking[:, 0] == 1)), 2)
    counts = {column: len(np.unique(each)) for column, each in codes.items()}
    candidates = [column for column in free if 1 < counts[column] <= most]
    found = []
    for columns in islice(_subsets(candidates), _MOST_TRIES):
        groups = _groups([codes[column] for column in columns])
        if len(groups) <= most and all(is_one_ranking(ranked[rows]) for rows in groups):
            # Cases are every combination of their columns' values; an output that follows them is not.
            is_crossed = len(groups) == np.prod([counts[column] for column in columns])
            found.append((len(groups), not is_crossed, columns[-1], len(columns), columns))
    return min(found)[-1] if found else []


def _subsets(columns: Sequence[int]) -> Iterator[tuple[int, ...]]:
    for count in range(1, _MOST_CASE_COLUMNS + 1):
        yield from combinations(columns, count)


def _separate_fronts(matrix: DecisionMatrix, losses: Floats, name: str, notes: list[str]) -> Sequence[int]:
    """Nameless rows that come in blocks, each of them a front although together they are none.

    A sweep of material and thickness looks the same, so this is acted on only where the file is called a
    front, and is otherwise pointed out.
    """
    free = _free_columns(matrix)
    if losses.shape[1] < 2 or (matrix.sheet.named_by is not None and "front" not in name.casefold()):
        return []
    for count in range(1, min(len(free), _MOST_CASE_COLUMNS) + 1):
        groups = _groups([_codes(matrix, column) for column in free[:count]])
        if 2 * len(groups) > len(losses):
            break
        are_blocks = len(groups) > 1 and all(rows[-1] - rows[0] + 1 == len(rows) for rows in groups)
        if are_blocks and all(_is_front(losses[rows]) for rows in groups) and not _is_front(losses):
            if "front" in name.casefold():
                return free[:count]
            headers = ",".join(split_header(matrix.sheet.headers[column])[0] for column in free[:count])
            notes.append(
                f"Ranked all rows together; if each value of {headers} is a case of its own, "
                f"pass {option('cases', headers)}."
            )
            break
    return []
