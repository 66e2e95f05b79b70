"""The data that a page carries: its decisions, their designs, and what had to be left out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.scoring.decision import Criterion, Decision, normalisation_of
from tradespace.analysis.scoring.methods import AUGMENTATION, FARTHEST, METHODS, TIE, Indices
from tradespace.analysis.scoring.ranking import TWIN_DISTANCE
from tradespace.analysis.trade_space.record import (
    BASELINE,
    BREAKS,
    CASE,
    FAILURE,
    INDEX,
    KIND,
    NAME,
    PUBLISHED,
    ROW,
    TradeSpace,
)
from tradespace.analysis.trade_space.samples import kept_alternatives, kept_others
from tradespace.analysis.trade_space.sources import run_space
from tradespace.analysis.wording import percent, title
from tradespace.study.goals.roundoff import CONSTANT_SHARE
from tradespace.study.goals.weights import WEIGHT_RANGE
from tradespace.units import pretty
from tradespace.views.brief.design import cell

from .brief import brief_entry
from .columns import MOST_COLUMNS, clipped, encoded, other_columns, shown
from .limits import limits_entry, values_for_each_design

MOST_DECISIONS = 200
#: For each decision. More would make the sliders and brushes lag.
MOST_RANKED, MOST_OTHERS = 20_000, 10_000
#: So many decisions get a shortlist and their turning points. Every run writes a page, so it must be quick.
MOST_WEIGHED = 12
#: Among more alternatives than this, neighbours split the first places, and their shares say little.
_CROWDED = 20
#: The other designs are chosen from a sample of at most so many rows, and so many values.
_POOL_ROWS, _POOL_VALUES = 100_000, 4_000_000
_CONSTANTS = {
    "tie": TIE,
    "roundOff": CONSTANT_SHARE,
    "augmentation": AUGMENTATION,
    "farthest": FARTHEST,
    "twinDistance": TWIN_DISTANCE,
    "weightRange": WEIGHT_RANGE,
}
_STATE, _STATES = "\0state", {"ok": 1, "infeasible": 2, "failed": 3}


class Contents:
    def __init__(self, space: TradeSpace) -> None:
        self._space = space
        self._found = [Recommendation(space, case) for case in range(min(len(space.cases), MOST_DECISIONS))]
        self._others = other_columns(space)
        self._names = [*space.objectives, *self._others[:MOST_COLUMNS], *(["reason"] if space.run else [])]
        #: The same run under its study's own preferences, which are the ones that `explain` used.
        self._as_studied = run_space(space.run) if space.run and space.is_overridden else space

    def within(self, most_values: int) -> tuple[dict[str, Any], list[str]]:
        """The page's data, holding about so many values at most, and sentences on what it leaves out."""
        space, first = self._space, self._space.rankings[0].decision
        # A design also has a name and a state.
        width = len(self._names) + 2 + values_for_each_design(space)
        most_rows = max(1, most_values // (len(self._found) * width))
        frames, entries = [], []
        for found in self._found:
            listed = [each.row for each in self._options(found) if each.row is not None]
            share = max(1, most_rows * 3 // 4) if space.run else most_rows
            kept = kept_alternatives(found.ranking, max(min(share, MOST_RANKED), len(listed)), listed)
            ranked = space.ranked_of(found.case).sort_values(ROW).iloc[kept]
            frame = ranked.assign(**{_STATE: found.ranking.dominated[kept].astype(int)})
            if space.run:
                frame = _stacked(
                    [frame, self._unranked(found, max(min(most_rows - len(kept), MOST_OTHERS), 0))]
                )
            frames.append(frame.reindex(columns=self._names))
            entries.append(self._entry(found, kept, ranked, frame))
        table = _stacked(frames)
        methods = [name for name in METHODS if name != "raw_sum" or first.is_rated or first.method == name]
        data = {
            "isRun": space.run is not None,
            "isRated": first.is_rated,
            "isNameless": first.choices is not None,
            "isOverridden": space.is_overridden,
            "studyNamesWinner": self._as_studied.names_winner,
            "criteria": [_criterion_entry(each) for each in first.criteria],
            "method": first.method,
            "methods": {name: _method_entry(first, name) for name in methods},
            "worthMethod": _method_entry(first, None),
            "constants": _CONSTANTS,
            "columns": [encoded(space, name, table[name]) for name in self._names],
            "decisions": entries,
        }
        return data, list(self._omissions(sum(entry["ranked"] for entry in entries), len(table)))

    def _options(self, found: Recommendation) -> list[Any]:
        return found.options if found.case < MOST_WEIGHED else []

    @cached_property
    def _pools(self) -> dict[Any, pd.DataFrame]:
        pool = self._space.others(self._names, min(_POOL_ROWS, _POOL_VALUES // len(self._names)))
        return {case: pool.iloc[rows] for case, rows in pool.groupby(CASE).indices.items()}

    def _unranked(self, found: Recommendation, most: int) -> pd.DataFrame:
        """A sample, with the designs that the recommendation names."""
        if (pool := self._pools.get(found.case)) is None:
            return pd.DataFrame()
        named = {
            each.index: {**each.values, "status": "ok"} for each in self._options(found) if each.row is None
        }
        baselines = [mark[ROW] for mark in self._space.marks_of(found.case, BASELINE)]
        if found.nearest:
            named[found.nearest[ROW]] = {**found.nearest, "status": "infeasible"}
        chosen = kept_others(self._space, found.case, pool, most)
        missing = pd.DataFrame.from_dict({row: named[row] for row in named if row not in pool.index}, "index")
        rows = _stacked([pool[pool.index.isin([*chosen.index, *named, *baselines])], missing])
        return rows.assign(
            **{
                NAME: "design " + rows.index.astype(str),
                _STATE: [_STATES.get(each, 2) for each in rows["status"]],
            }
        )

    def _entry(
        self, found: Recommendation, kept: Indices, ranked: pd.DataFrame, frame: pd.DataFrame
    ) -> dict[str, Any]:
        """`frame` has the `ranked` designs, and then the others."""
        space, decision, is_weighed = self._space, found.ranking.decision, found.case < MOST_WEIGHED
        # Over all alternatives, so that a thinned page gives each the command's score.
        own = normalisation_of(
            [replace(each, worth=None, ends=None) for each in decision.criteria], decision.values
        )
        shares = (
            found.ranking.acceptability[kept].tolist()
            if is_weighed and 1 < len(decision.values) <= _CROWDED
            else []
        )
        return {
            "name": clipped(decision.name),
            "names": [clipped(name) for name in frame[NAME]],
            "states": "".join(map(str, frame[_STATE])),
            "ranked": len(kept),
            "alternatives": len(decision.values),
            "spans": [
                shown(each.column, ends).tolist()
                for each, *ends in zip(decision.criteria, own.best, own.worst, strict=True)
            ],
            "sentence": clipped(found.sentence, 2000) if is_weighed or len(decision.values) < 2 else None,
            "nearest": frame.index.get_loc(found.nearest[ROW]) if found.nearest else None,
            "printed": self._printed(found),
            "recommended": frame.index.get_loc(found.design[INDEX]) if found.design else None,
            "studysWinner": clipped(self._as_studied.top_designs.get(found.case, {}).get(NAME, "")),
            "brief": brief_entry(found, is_weighed),
            "limits": limits_entry(space, ranked),
            "excluded": [clipped(each.name) for each in decision.excluded],
            "descriptions": [clipped(decision.descriptions[x], 2000) for x in frame[NAME]]
            if decision.descriptions
            else [],
            "options": [
                {"row": frame.index.get_loc(each.index), "letter": each.letter}
                | {key: clipped(getattr(each, key), 2000) for key in ("description", "why", "trade")}
                | {"wins": clipped(each.wins, 2000) if decision.choices is None else ""}
                for each in self._options(found)
            ],
            "basis": found.preferences[:2] if is_weighed else [],
            "flips": [clipped(each, 2000) for each in found.flips] if is_weighed else [],
            "firstUnder": {"shares": shares, "texts": [percent(each) if each else "0%" for each in shares]}
            if shares
            else None,
            "references": [
                {
                    "name": clipped(mark[NAME]),
                    "kind": mark[KIND],
                    "row": int(frame.index.get_indexer([mark[ROW]])[0]),
                    "values": [self._shown(name, mark.get(name)) for name in self._names],
                    "hasFailed": has_value(mark[FAILURE]),
                    "breaks": [title(bound.name) for bound in mark[BREAKS]],
                }
                for mark in space.marks_of(found.case, BASELINE, PUBLISHED)
            ],
        }

    def _printed(self, found: Recommendation) -> list[str | None] | None:
        """The recommended design's figures as the brief has them: column by column, and without units."""
        space = self._space
        if not (space.run and found.printed):
            return None
        texts = {x: cell(space, x, found.printed) for x in (*space.objectives, *found.printing.settings)}
        # The page adds the display unit, which the brief's own text need not be in.
        texts |= {x: space.column(x).exact(found.printed[x]) for x in found.printing.in_full}
        bare = {x: text.removesuffix(pretty(space.column(x).display)).strip() for x, text in texts.items()}
        return [clipped(bare[name]) if name in bare else None for name in self._names]

    def _shown(self, name: str, value: Any) -> Any:
        if not has_value(value) or isinstance(value, str | bool):
            return clipped(value) if has_value(value) else None
        return float(shown(self._space.column(name), value)) if np.isfinite(value) else None

    def _omissions(self, ranked: int, held: int) -> Iterator[str]:
        space = self._space
        if len(space.cases) > len(self._found):
            yield f"This page holds the first {len(self._found):,} of {len(space.cases):,} cases."
        if ranked < (alternatives := sum(len(each.ranking.order) for each in self._found)):
            yield (
                f"This page holds {ranked:,} of the {alternatives:,} ranked designs: the leaders, the ends, "
                "the winners under many other weights, and an even spread. Their scores are the command's, "
                "but ranks count only those held, and under new weights the command may find a slightly "
                "better neighbour."
            )
        if space.run and held - ranked < (others := space.run.summary.counts.evaluations - len(space.ranked)):
            yield f"Of the {others:,} designs off the front, the page samples {held - ranked:,}."
        if len(self._others) > MOST_COLUMNS:
            left_out = len(self._others) - MOST_COLUMNS
            yield f"The last {left_out:,} columns are left out; none of them is a criterion."


def _criterion_entry(criterion: Criterion) -> dict[str, Any]:
    """In display units. `key` and `typedUnit` are as a command spells them."""
    column = criterion.column
    return {
        "key": criterion.name,
        "typedUnit": column.display,
        "maximize": criterion.maximize,
        "weight": criterion.weight,
        "worth": criterion.worth and float(f"{criterion.worth * abs(column.scale):.12g}"),
        "ends": criterion.ends and [float(f"{end:.14g}") for end in shown(column, criterion.ends)],
        "zero": column.offset,
    }


def _method_entry(decision: Decision, method: str | None) -> dict[str, Any]:
    """A method under weights or, for None, the sum under amounts of equal worth."""
    criteria = tuple(replace(each, worth=None if method else 1.0) for each in decision.criteria)
    scorer = replace(decision, criteria=criteria, method=method or decision.method).scorer
    return {"summary": scorer.summary, "parts": scorer.parts, "lowestWins": bool(scorer.lowest_wins)}


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """An empty frame would turn numbers into objects."""
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1])
