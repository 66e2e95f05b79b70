"""The workbook's weights, and its scores as formulas that follow them. They restate `scoring.methods`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.scoring.decision import Decision
from tradespace.analysis.scoring.methods import AUGMENTATION
from tradespace.analysis.trade_space.record import NAME, ROW, TradeSpace
from tradespace.analysis.trade_space.samples import kept_alternatives
from tradespace.analysis.wording import title
from tradespace.views.brief.cases import case_name, case_word

from .contents import described, heading, shown
from .worksheets import Editable, Live, Worksheet

#: A spreadsheet takes time in proportion to the square of this to rank them.
MOST_ROWS = 3000
_LEAST_PER_CASE = 8
_PRINTED_ROWS = 35


@dataclass(frozen=True)
class CriterionCells:
    """The cells that one criterion's formulas refer to."""

    weight: str
    best: str
    worst: str
    worth: str


class LiveScores:
    """Writes the sheets `Weights`, `Scales` (where cases differ in theirs) and `Scores`."""

    def __init__(self, cases: list[Recommendation], weights: Worksheet, scores: Worksheet) -> None:
        self.space: TradeSpace = cases[0].space
        self.scores = scores
        self.has_cases = len(self.space.cases) > 1
        #: Columns of the sheet Scores.
        self.name, self.letter, self.rank, self.score = range(self.has_cases, self.has_cases + 4)
        self.values = {name: self.score + 1 + index for index, name in enumerate(described(self.space))}
        #: The headers of the columns from the name to the last value.
        self.headers = ["name", "shortlist", "rank", "score"]
        self.headers += [heading(self.space.column(name)) for name in self.values]
        self._parts = self.score + 1 + len(self.values)
        self.place = self._parts + len(self.space.criteria)
        #: The sheet's row of each alternative, by case and by its own row, and each case's rows.
        self.rows: dict[tuple[int, int], int] = {}
        self.spans: dict[int, range] = {}
        self.left_off = 0
        #: What each row of the sheet holds, for formulas elsewhere that need a result to show.
        self.written: dict[int, list[Any]] = {}
        settings = _write_settings(self.space, weights)
        self._write_header()
        letters = {(each.case, option.row): option.letter for each in cases for option in each.options}
        for case in range(len(self.space.cases)):
            self._write_case(case, settings[case], letters)
        scores.sheet.freeze_panes(1, self.name + 1)
        scores.sheet.print_area(0, 0, min(scores.row - 1, _PRINTED_ROWS), self.place - 1)

    def cell(self, case: int, row: int | None, column: int) -> Live | str:
        """What the sheet Scores has for an alternative. Empty for a design that is not ranked."""
        if row is None or (case, row) not in self.rows:
            return ""
        at = self.rows[case, row]
        value = self.written[at][column]
        return "" if value == "" else Live(f"={self.scores.reference(at, column)}", value)

    def in_place(self, case: int, place: int, column: int) -> Live:
        """What it has for whichever alternative now comes in this place, counted from 1."""
        span = self.spans[case]
        wanted, places = (
            f"{self.scores.reference(span[0], each)}:${xl_col_to_name(each)}${span[-1] + 1}"
            for each in (column, self.place)
        )
        found, value = f"INDEX({wanted},MATCH({place},{places},0))", self.written[span[place - 1]][column]
        return Live(f'=IF({found}="","",{found})', value)

    def _write_header(self) -> None:
        method = self.space.rankings[0].decision.method
        part = {"topsis": "shortfall", "tchebycheff": "weighted shortfall"}.get(method, "points")
        header = [
            *[case_word(self.space)] * self.has_cases,
            *self.headers,
            *(f"{title(each.name)}: {part}" for each in self.space.criteria),
            "place in the list",
        ]
        self.scores.table([header])

    def _write_case(
        self, case: int, settings: list[CriterionCells], letters: dict[tuple[int, int | None], str]
    ) -> None:
        ranking, ranked = self.space.rankings[case], self.space.ranked_of(case)
        most = max(MOST_ROWS // len(self.space.cases), _LEAST_PER_CASE)
        if len(ranked) > most:
            named = [row for own, row in letters if own == case and row is not None]
            is_kept = np.isin(ranked[ROW], kept_alternatives(ranking, most, named))
            self.left_off += int(np.count_nonzero(~is_kept))
            ranked = ranked[is_kept]
        if ranked.empty:
            return
        decision, first = ranking.decision, self.scores.row
        span = self.spans[case] = range(first, first + len(ranked))
        rank, score = xl_col_to_name(self.rank), xl_col_to_name(self.score)
        listed_ranks = ranking.ranks[ranked[ROW]]
        parts = (
            decision.scorer.terms(decision.values) if decision.method == "topsis" else ranking.contributions
        )
        for at, design in zip(span, ranked.to_dict("records"), strict=True):
            row, line = int(design[ROW]), at + 1
            own = [f"{xl_col_to_name(self.values[each.name])}{line}" for each in decision.criteria]
            cells = [f"{xl_col_to_name(self._parts + index)}{line}" for index in range(len(own))]
            order = int(decision.scorer.lowest_wins)
            cells_of_row = [
                *[case_name(self.space, case)] * self.has_cases,
                design[NAME],
                letters.get((case, row), "")
                if decision.choices is not None
                else "yes" * ((case, row) in letters),
                Live(
                    f"=RANK({score}{line},{score}${first + 1}:{score}${span[-1] + 1},{order})",
                    int(np.searchsorted(listed_ranks, ranking.ranks[row])) + 1,
                ),
                # Rounded so that equal scores tie.
                Live(f"=ROUND({_score(decision, settings, cells)},12)", float(ranking.scores[row])),
                *(shown(self.space.column(name), design[name]) for name in self.values),
                *(
                    Live(f"={_part(decision, settings, index, value)}", float(parts[row, index]))
                    for index, value in enumerate(own)
                ),
                Live(
                    f"={rank}{line}+COUNTIF({rank}${first + 1}:{rank}{line},{rank}{line})-1", at - first + 1
                ),
            ]
            self.scores.table([cells_of_row], first="cell")
            self.rows[case, row] = at
            self.written[at] = [each.value if isinstance(each, Live) else each for each in cells_of_row]


def _part(decision: Decision, settings: list[CriterionCells], index: int, value: str) -> str:
    """One criterion's term in an alternative's score."""
    criterion, own = decision.criteria[index], settings[index]
    if decision.by_worth:
        # Worth counts from the declared unit's zero, which is -273.15 where kelvins are shown as °C.
        amount = f"({value}{-criterion.column.offset:+.15g})" if criterion.column.offset else value
        return f"{'' if criterion.maximize else '-'}{own.weight}*{amount}/{own.worth}"
    if decision.method == "raw_sum":
        return (
            f"{own.weight}*({own.best}+{own.worst}-{value})"
            if criterion in decision.mirrored
            else f"{own.weight}*{value}"
        )
    shortfall = f"IF({own.worst}={own.best},0,({value}-{own.best})/({own.worst}-{own.best}))"
    share = f"{own.weight}/SUM({settings[0].weight}:{settings[-1].weight.partition('!')[2]})"
    return {"topsis": shortfall, "tchebycheff": f"{share}*{shortfall}"}.get(
        decision.method, f"{share}*(1-{shortfall})"
    )


def _score(decision: Decision, settings: list[CriterionCells], parts: list[str]) -> str:
    block = f"{parts[0]}:{parts[-1]}"
    if decision.method == "tchebycheff":
        return f"1-(1-{AUGMENTATION:f})*MAX({block})-{AUGMENTATION:f}*SUM({block})"
    if decision.method != "topsis":
        return f"SUM({block})"
    pairs = list(zip(settings, parts, strict=True))
    to_ideal = ",".join(f"{own.weight}*MAX({part},0)" for own, part in pairs)
    to_worst = ",".join(f"{own.weight}*MAX(({own.worst}<>{own.best})-{part},0)" for own, part in pairs)
    return f"1/(1+SQRT(SUMSQ({to_ideal})/(SUMSQ({to_worst})+1E-200)))"


def _ends(decision: Decision, index: int) -> list[Editable]:
    ends, column = decision.normalisation, decision.criteria[index].column
    worst = ends.worst if ends.varies[index] else ends.best
    return [Editable(float(column.shown(each[index]))) for each in (ends.best, worst)]


def _write_settings(space: TradeSpace, sheet: Worksheet) -> list[list[CriterionCells]]:
    """A row for each criterion. Returns, case by case, the cells that hold each criterion's settings."""
    decisions = [each.decision for each in space.rankings]
    decision, count = decisions[0], len(space.criteria)
    uses_ends = not decision.by_worth and (decision.method != "raw_sum" or bool(decision.mirrored))
    share_ends = not uses_ends or all(
        _ends(each, index) == _ends(decision, index) for each in decisions[1:] for index in range(count)
    )
    more = ["worth"] if decision.by_worth else ["best", "worst"] if uses_ends and share_ends else []
    table: list[list[Any]] = [["criterion", "weight", "better", *more]]
    for index, each in enumerate(decision.criteria):
        worth = [Editable(each.worth * abs(each.column.scale))] if each.worth else []
        ends = _ends(decision, index) if len(more) == 2 else []
        table.append(
            [
                heading(each.column),
                Editable(each.weight),
                "higher" if each.maximize else "lower",
                *worth,
                *ends,
            ]
        )
    rows = range(sheet.row + 1, sheet.row + 1 + count)
    sheet.table(table)
    sheet.sheet.data_validation(
        rows[0], 1, rows[-1], 1, {"validate": "decimal", "criteria": ">=", "value": 0}
    )
    shared = [CriterionCells(*(sheet.reference(row, column) for column in (1, 3, 4, 3))) for row in rows]
    if share_ends and all((each.weights == decision.weights).all() for each in decisions):
        return [shared] * len(decisions)

    scales = Worksheet(sheet.book, "Scales", [30, *[14] * 3 * count])
    kinds = ("weight", "best", "worst")
    scales.table(
        [["case", *(f"{heading(each.column)}: {kind}" for kind in kinds for each in space.criteria)]]
    )
    settings = []
    for case in decisions:
        weights = [
            Live(f"={own.weight}" + (f"*{weight / usual:.15g}" if weight != usual else ""), float(weight))
            if usual
            else Live(f"={own.weight}+{weight:.15g}", float(weight))
            for own, weight, usual in zip(shared, case.weights, decision.weights, strict=True)
        ]
        best, worst = zip(*(_ends(case, index) for index in range(count)), strict=True)
        cells = [
            [scales.reference(scales.row, 1 + kind * count + index) for kind in range(3)]
            for index in range(count)
        ]
        settings.append(
            [
                CriterionCells(own[0], own[1], own[2], usual.worth)
                for own, usual in zip(cells, shared, strict=True)
            ]
        )
        scales.table([[title(case.name), *weights, *best, *worst]], first="cell")
    return settings
