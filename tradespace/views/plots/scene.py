"""The layers of a scatter plot: muted designs, bounds, the front, and the designs worth naming."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from tradespace.analysis.trade_space.outline import thin
from tradespace.analysis.trade_space.record import (
    BASELINE,
    CASE,
    FEASIBLE,
    KIND,
    NAME,
    PUBLISHED,
    TradeSpace,
)
from tradespace.analysis.wording import title

from .callouts import Callouts
from .captions import breaches, preferences_note, thinned_note
from .colours import Groups, Ramp, colouring, natural_groups
from .frame import Entry, dot
from .marked import KIND_SHAPES, MOST_STARS, Letters, mark_names, top_entries
from .scales import PlotAxis, positions, scale_of
from .style import INK, MUTED, PALETTE, SOFT_INK, TIE

MOST_FRONT_POINTS = 4000
MOST_NAMED = 24
_INFEASIBLE = "#ebc7ae"
_MARK_SHAPES = ("D", "X", "d", "H", "8", "P")
_DASHES = ((0, (5, 3)), (0, (1, 2)), (0, (6, 2, 1, 2)))


class Scene:
    """The designs of one figure, drawn alike in each of its panels."""

    def __init__(
        self,
        space: TradeSpace,
        names: Sequence[str],
        color: str | None,
        cases_on_axis: bool = False,
        lettered: bool = False,
    ) -> None:
        """`names` are all columns that the panels will show. With no `color`, cases or choices give it.

        `lettered` marks the shortlist of a trade among nameless designs.
        """
        self.space = space
        self.others = space.sample([*names, *space.choices, *([color] if color else [])])
        #: With one objective the front is one design, so colour goes to all that are feasible.
        self.colours_all = len(space.objectives) == 1 and len(space.cases) == 1
        self._coloured = space.front
        if self.colours_all:
            feasible = self.others[self.others[FEASIBLE]]
            self._coloured = pd.concat([space.front.reindex(columns=feasible.columns), feasible])
        grouped = natural_groups(space, self._coloured, by_case=not cases_on_axis)
        self.groups = Groups(space, grouped, self._coloured)
        self.paint = colouring(space, color, self._coloured, self.others) if color else self.groups
        if isinstance(self.paint, Groups):
            self.groups = self.paint
        has_stars = len(space.tops) <= MOST_STARS and space.names_winner and not self.is_sweep
        self.stars = space.tops if has_stars else space.tops[:0]
        self._letters = Letters(space, lettered)
        # With no front to stand back from, they are the picture.
        self._infeasible = _INFEASIBLE if len(space.front) else PALETTE[4]
        self._bounds: dict[str, Line2D] = {}
        self._drawn = len(space.front)
        self._in_view = np.zeros(len(self.others), bool)
        self._unplaced = 0

    @property
    def is_sweep(self) -> bool:
        """One objective and several cases: the front is the best design of each."""
        return len(self.space.objectives) == 1 and len(self.space.cases) > 1

    def scale(self, name: str) -> PlotAxis:
        return scale_of(self.space, name, self.others, self._letters.rows)

    def thin(self, shares: np.ndarray, most: int) -> np.ndarray:
        """The rows of the front to draw. A small group is not lost among a large one."""
        if len(shares) <= most:
            return np.arange(len(shares))
        return thin(np.column_stack([shares, self.groups.codes(self.space.front)]), most)

    def draw(self, axes: Axes, x: PlotAxis, y: PlotAxis, size: float = 1.0, named: bool = False) -> None:
        """`size` scales the markers' areas. `named` puts labels beside the marked designs."""
        self._draw_others(axes, x, y, size)
        self._draw_bounds(axes, x, y)
        points = positions(self.space.front, x, y)
        self._unplaced = max(self._unplaced, int(np.isnan(points).any(axis=1).sum()))
        kept = self.thin(np.column_stack([x.share(points[:, 0]), y.share(points[:, 1])]), MOST_FRONT_POINTS)
        self._drawn = min(self._drawn, len(kept))
        # The best-ranked go on top.
        front, points = self.space.front.iloc[kept[::-1]], points[kept[::-1]]
        area = 30 * (1 + size) if len(front) <= 40 else size * (32 if len(front) <= 300 else 16)
        rim = 0.5 if len(front) <= 100 else 0
        self._scatter(axes, front, points, s=area, edgecolor="white", linewidth=rim, zorder=4)

        marks, stars = positions(self.space.marks, x, y), positions(self.stars, x, y)
        for number, spot in enumerate(marks):
            shape = KIND_SHAPES[self.space.marks[KIND].iloc[number]] if named else self._mark_shape(number)
            axes.scatter(
                spot[0],
                spot[1],
                s=26 * (1 + size),
                marker=shape,
                fc=self._mark_fill(number),
                ec=INK,
                lw=1.2,
                zorder=6,
            )
        self._letters.draw(axes, x, y)
        fill = self.groups.colours(self.stars) if self.paint is self.groups else "white"
        size = (1 + size) / 2
        for edge, width in (("white", 4), (INK, 1)):
            axes.scatter(
                stars[:, 0], stars[:, 1], s=300 * size, marker="*", c=fill, ec=edge, lw=width, zorder=5
            )
        if np.isnan(np.vstack([points, marks, positions(self.others, x, y)]).sum(axis=1)).all():
            axes.text(0.5, 0.5, "Nothing to draw", ha="center", color=SOFT_INK, transform=axes.transAxes)
            axes.tick_params(labelbottom=False, labelleft=False)
            axes.grid(False)
        if named:
            Callouts(axes, self._labels(x, y), np.vstack([points, stars]))

    def key(self, named: bool = False) -> list[Entry]:
        space, feasible = self.space, self.others[FEASIBLE].to_numpy(bool)
        entries = self.groups.key(coloured=self.paint is self.groups)
        if not entries and len(self._coloured) > len(self.stars):
            text = "Feasible" if self.colours_all else "Best of its case" if self.is_sweep else "On the front"
            entries = [Entry(text, dot(self.paint.colours(self._coloured[:1])[0]))]
        elif entries:
            entries.append(Entry(""))
        if isinstance(self.paint, Ramp) and self.paint.has_gaps:
            entries.append(Entry("No value to colour by", dot(SOFT_INK)))
        if (feasible & self._in_view).any() and not self.colours_all:
            entries.append(Entry("Feasible" if self.is_sweep else "Dominated", dot(MUTED, size=5)))
        if (~feasible & self._in_view).any():
            entries.append(Entry("Infeasible", dot("none", "x", 5, self._infeasible)))
        entries += [Entry(text, line) for text, line in self._bounds.items()]
        if named:
            for kind, text in ((PUBLISHED, "Reference design"), (BASELINE, "Baseline")):
                if (space.marks[KIND] == kind).any():
                    entries.append(Entry(text, dot("white", KIND_SHAPES[kind], edge=INK)))
        else:
            entries += [
                Entry(name, dot(self._mark_fill(number), self._mark_shape(number), edge=INK))
                for number, name in enumerate(mark_names(space)[:MOST_STARS])
            ]
        if len(self.stars):
            entries += top_entries(space)
        return entries + self._letters.key()

    def notes(self) -> list[str]:
        space, notes = self.space, []
        if self._drawn < len(space.front):
            notes.append(thinned_note(len(space.front), self._drawn))
        if self._unplaced:
            notes.append(f"{self._unplaced:,} designs of the front have no value to draw.")
        hidden = np.count_nonzero(~self._in_view)
        if len(self.others) < space.other_count:
            notes.append(
                f"Of the {space.other_count:,} other designs, {len(self.others):,} are sampled at random."
            )
            notes += [f"Out of view: {hidden:,} of those."] if hidden else []
        elif hidden:
            notes.append(f"Designs out of view: {hidden:,}.")
        return [*breaches(space), *preferences_note(space), *notes]

    def add_bar(self, panels: Any, **where: Any) -> None:
        if isinstance(self.paint, Ramp) and len(self._coloured):
            self.paint.add_bar(np.ravel(panels)[0].figure, ax=panels, **{"aspect": 30, "pad": 0.02, **where})

    def _scatter(self, axes: Axes, rows: pd.DataFrame, points: np.ndarray, **look: Any) -> None:
        colours, shapes = self.paint.colours(rows), self.groups.shapes(rows)
        placed = ~np.isnan(points).any(axis=1)
        # The commonest shape goes underneath, where it hides no other.
        for shape in pd.Series(shapes[placed]).value_counts().index:
            own = placed & (shapes == shape)
            sns.scatterplot(x=points[own, 0], y=points[own, 1], c=colours[own], marker=shape, ax=axes, **look)

    def _draw_others(self, axes: Axes, x: PlotAxis, y: PlotAxis, size: float) -> None:
        points = positions(self.others, x, y)
        visible = ((points >= [x.low, y.low]) & (points <= [x.high, y.high])).all(axis=1)
        self._in_view |= visible
        is_few = visible.sum() <= 400
        if not is_few:
            # Spread along an axis of labels, where they would all lie on a few lines.
            points += np.random.default_rng(0).uniform(-0.2, 0.2, points.shape) * [
                bool(x.levels),
                bool(y.levels),
            ]
        feasible = self.others[FEASIBLE].to_numpy(bool)
        shown, broken = visible & feasible, visible & ~feasible
        area = size * (28 if is_few else 7)
        look: dict[str, Any] = {"s": area, "alpha": 0.9 if is_few else 0.55, "rasterized": not is_few}
        axes.scatter(
            points[broken, 0],
            points[broken, 1],
            marker="x",
            c=self._infeasible,
            lw=1 if is_few else 0.6,
            **look,
        )
        if self.colours_all:
            self._scatter(axes, self.others[shown], points[shown], linewidth=0, zorder=2, **look)
        else:
            axes.scatter(points[shown, 0], points[shown, 1], c=MUTED, lw=0, zorder=2, **look)

    def _draw_bounds(self, axes: Axes, x: PlotAxis, y: PlotAxis) -> None:
        for bound in self.space.bounds:
            for scale, line in ((x, axes.axvline), (y, axes.axhline)):
                position = scale.column.shown(bound.value)
                is_line = scale.name == bound.name and not (scale.levels or bound.other)
                if is_line and scale.low < position < scale.high:
                    text = title(bound.describe(scale.column))
                    number = [*self._bounds, text].index(text)
                    dashes: Any = _DASHES[number % len(_DASHES)]
                    self._bounds[text] = line(position, color=SOFT_INK, lw=1, ls=dashes, zorder=3)
                    if bound.reserve:
                        band = axes.axvspan if scale is x else axes.axhspan
                        stated = np.clip(scale.column.shown(bound.as_stated.value), scale.low, scale.high)
                        band(position, stated, color=SOFT_INK, alpha=0.12, lw=0, zorder=1)

    def _mark_shape(self, number: int) -> str:
        return _MARK_SHAPES[number % len(_MARK_SHAPES)]

    def _mark_fill(self, number: int) -> Any:
        """The colour of its case, so that one sees which front to compare it with."""
        return self.groups.colours(self.space.marks)[number] if self.groups.names == [CASE] else "white"

    def _labels(self, x: PlotAxis, y: PlotAxis) -> list[tuple[str, float, float]]:
        space = self.space
        rows = [space.marks.assign(**{NAME: mark_names(space)})]
        if len(self._letters.rows):
            rows.insert(0, self._letters.rows)
        elif space.run is None:
            few = len(space.front) + space.other_count <= MOST_NAMED
            rows += (
                [space.front, self.others]
                if few
                else [space.front if len(space.front) <= MOST_NAMED else space.tops]
            )
        elif self.is_sweep and len(space.tops) <= MOST_NAMED:
            (objective,) = space.objectives
            rows.append(
                space.tops.assign(
                    **{NAME: [space.describe(objective, v).replace(" ", TIE) for v in space.tops[objective]]}
                )
            )
        elif len(space.cases) == 1:
            rows.append(self.stars.assign(**{NAME: "Best" if self.colours_all else "Recommended"}))
        # Designs on one spot share a label.
        names: dict[tuple[float, float], list[str]] = {}
        for frame in rows:
            for name, (across, up) in zip(frame[NAME], positions(frame, x, y), strict=True):
                if not np.isnan(across + up):
                    names.setdefault((across, up), []).append(name)
        return [("; ".join(dict.fromkeys(texts)), *spot) for spot, texts in names.items()]
