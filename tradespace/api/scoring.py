"""`score`, and what it returns."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.scoring.loading import load_space
from tradespace.analysis.scoring.preferences import Preferences
from tradespace.analysis.scoring.ranking import Ranking
from tradespace.analysis.scoring.stakeholders import as_each_sees
from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.errors import InputError
from tradespace.names import find_name
from tradespace.tables.options import TableOptions
from tradespace.tables.writing import write_table
from tradespace.views.blocks import as_html
from tradespace.views.documents import decision_entry, ranking_frame
from tradespace.views.terminal.scores import page

from .sources import HoldsRun, run_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DECISIONS_DRAWN = 12


def score(
    source: str | os.PathLike[str] | HoldsRun | pd.DataFrame,
    weights: Mapping[str, float] | None = None,
    *,
    worth: Mapping[str, float | str] | None = None,
    scales: Mapping[str, Any] | None = None,
    method: str | None = None,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    stakeholders: str | os.PathLike[str] | Mapping[str, Mapping[str, Any]] | None = None,
    **table: Unpack[TableOptions],
) -> Scores:
    """Rank a scorecard, a run or a table, and find what would overturn each winner. No model is called.

    Args:
        source: A run's `Result` or folder, a scorecard, a table's file, or a DataFrame.
        weights: A weight for each criterion, over its scale. Those not named keep the source's own.
        worth: For every criterion, an amount that you value equally, such as
            `{"mass": "20 kg", "loss": "1 %"}`. It takes the place of weights and scales.
        scales: A criterion's best and worst value, as `("10 kg", "60 kg")` or `{"best": ..., "worst": ...}`.
            Without one, or with `"none"`, the range of the alternatives serves.
        method: weighted_sum, topsis, tchebycheff, or for ratings raw_sum.
        minimize: A table's criteria where less is better, or columns to add to a run's objectives.
        maximize: The same where more is better.
        stakeholders: Several people's preferences by name, or a file of them, to compare side by side.
        **table: How to read a table, such as `sheet` and `decimal`. See docs/commands.md.

    Returns:
        The ranking of each decision in the source.

    Raises:
        InputError: The source cannot be read, or a preference does not fit it.

    Example:
        >>> import pandas as pd
        >>> pumps = pd.DataFrame({"name": ["P1", "P2"], "mass [kg]": [12, 9], "price [EUR]": [400, 520]})
        >>> score(pumps, minimize="mass,price", worth={"mass": "1 kg", "price": "50 EUR"}).winners
        {'table': 'P2'}
    """
    space = load_space(
        run_of(source), Preferences(weights, worth, scales, method), minimize, maximize, **table
    )
    decisions = [each.decision for each in space.rankings]
    seen = {} if stakeholders is None else as_each_sees(decisions, stakeholders)
    files = [Path(path) for path in (source, stakeholders) if isinstance(path, str | os.PathLike)]
    return Scores(space, {name: list(map(Ranking, each)) for name, each in seen.items()}, files)


class Scores:
    """What `score` returns: the ranking of each decision in a source. A notebook shows it as tables."""

    def __init__(
        self, space: TradeSpace, stakeholders: dict[str, list[Ranking]], read_from: Sequence[Path]
    ) -> None:
        self._space, self._stakeholders, self._read_from = space, stakeholders, read_from
        self._rankings = {each.decision.name: each for each in space.rankings}
        self._found = [Recommendation(space, case) for case in range(len(space.cases))]

    @property
    def winners(self) -> dict[str, str | None]:
        """Each decision's top-ranked alternative: the first listed of a tie, or None if none is named."""
        return {name: ranking.winner for name, ranking in self._rankings.items()}

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each alternative, best first: rank, score, acceptability, values and contributions."""
        return ranking_frame(self._space, self._stakeholders)

    def to_dict(self) -> dict[str, Any]:
        """What `tradespace score --json` prints, with the flips."""
        return {"decisions": [decision_entry(each, self._stakeholders) for each in self._found]}

    def plot_breakdown(self, decision: str | None = None) -> Figure:
        """Each criterion's part in the leaders' scores. Name the decision if there are several."""
        from tradespace.views.plots.scores import breakdown

        return breakdown(self._ranking(decision))

    def plot_weights(self, decision: str | None = None) -> Figure:
        """The leaders' scores against each criterion's weight, with the flips marked."""
        from tradespace.views.plots.scores import score_against_weight

        return score_against_weight(self._ranking(decision))

    def save(self, out: str | os.PathLike[str]) -> list[Path]:
        """Write scores.csv and the figures into a folder, or beside the .csv or .xlsx file named."""
        from tradespace.views.plots.style import save

        table = Path(out)
        if table.is_dir() or not re.fullmatch(r"\.[A-Za-z]{2,7}", table.suffix):
            table /= "scores.csv"
        if table.exists() and any(path.exists() and path.samefile(table) for path in self._read_from):
            raise InputError(f"{table}: this would overwrite the file being scored; name another")
        write_table(self.table, table)
        written = [table]
        drawn = [name for name, ranking in self._rankings.items() if len(ranking.order)][
            :MOST_DECISIONS_DRAWN
        ]
        for name, stem in zip(drawn, _file_stems(drawn), strict=True):
            prefix = f"{table.stem}-{stem}" if len(self._rankings) > 1 else table.stem
            for kind, plot in (("breakdown", self.plot_breakdown), ("weights", self.plot_weights)):
                written.append(table.with_name(f"{prefix}-{kind}.png"))
                save(plot(name), written[-1])
        return written

    def __repr__(self) -> str:
        return "\n".join(f"{each.ranking.decision.name}: {each.sentence}" for each in self._found)

    def _repr_html_(self) -> str:
        return as_html(page(self._space, self._stakeholders))

    def _ranking(self, decision: str | None) -> Ranking:
        if decision is None and len(self._rankings) > 1:
            raise InputError(f"name the decision: one of {', '.join(list(self._rankings)[:20])}")
        ranking = self._rankings[
            find_name(decision or next(iter(self._rankings)), self._rankings, "decision")
        ]
        if not len(ranking.order):
            raise InputError(f"{ranking.decision.name} has no alternatives to plot")
        return ranking


def _file_stems(names: list[str]) -> list[str]:
    stems = [re.sub(r"\W+", "_", name).strip("_")[:40] for name in names]
    is_distinct = len({stem.casefold() for stem in stems}) == len(stems)
    return stems if is_distinct else [f"{number}_{stem}" for number, stem in enumerate(stems, start=1)]
