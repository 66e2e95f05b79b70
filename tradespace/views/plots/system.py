"""What feeds what among linked models, as an N² chart: the models on the diagonal, and their links off it."""

from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.study.system.outline import CASES, GOALS, INPUTS, Flow, Outline

from .frame import framed
from .style import INK, PALETTE, SOFT_INK, new_figure, plain, theme

#: With more blocks than this, a link is a dot and not a list of names.
_MOST_NAMED = 12
_MOST_LINES = 6
#: In inches.
_WIDTH, _LINE, _DOT = 1.5, 0.15, 0.2
_FORWARD, _BACK, _MODEL = "#8a9099", PALETTE[4], PALETTE[0]


def system(space: TradeSpace) -> Figure:
    summary = space.run.summary if space.run else None
    return system_figure(
        space.name, summary.system if summary else None, len(summary.operating) if summary else 0
    )


@theme()
def system_figure(name: str, outline: Outline | None, cases: int) -> Figure:
    if not outline:
        raise InputError("the kind system draws linked models, so it needs a study with [models], or its run")
    givers, takers = ({getattr(flow, end) for flow in outline.flows} for end in ("giver", "taker"))
    blocks = {end: [end] for end in (INPUTS, CASES) if end in givers}
    for model in outline.models:
        blocks[model.name] = [model.name, *[model.problem] * (model.problem != model.name)]
        blocks[model.name] += [f"when {model.when}"] * bool(model.when) + ["in each case"] * model.by_case
    blocks |= {GOALS: [GOALS]} if GOALS in takers else {}
    chart = _Chart(blocks, [flow for flow in outline.flows if flow.giver != flow.taker])
    figure = new_figure(*chart.size)
    chart.draw(figure.add_subplot(), outline)

    count = len(outline.models)
    lead = [
        f"{count} model{'s' * (count > 1)}"
        + f" in {cases:,} operating case{'s' * (cases > 1)}" * bool(cases)
        + "."
    ]
    lead += [
        f"The loop on {joined(ring.variables, 4)} goes through {joined(ring.models, 6)}."
        for ring in outline.loops[:4]
    ]
    notes = ["A value leaves a block along its row, and enters another along that one's column."]
    notes += ["It may pass through formulas on the way."]
    notes += ["Those below the diagonal feed back, and a shaded square is a loop."] * bool(outline.loops)
    return framed(figure, name, "what feeds what", lead, notes=notes)


class _Chart:
    """Lengths are in inches, down from the top left."""

    def __init__(self, blocks: dict[str, list[str]], flows: list[Flow]) -> None:
        self._flows, self._is_named = flows, len(blocks) <= _MOST_NAMED
        self._places = {name: place for place, name in enumerate(blocks)}
        self._blocks = {name: [plain(x, 44, 18) for x in lines] for name, lines in blocks.items()}
        heights = [_DOT] * len(blocks)
        for name, lines in self._blocks.items() if self._is_named else ():
            texts = ["\n".join(lines), *(_listed(flow) for flow in flows if flow.giver == name)]
            heights[self._places[name]] = _LINE * max(text.count("\n") + 1 for text in texts) + 0.42
        self._edges, self._width = [0, *accumulate(heights)], _WIDTH if self._is_named else _DOT
        self._margin = 0 if self._is_named else 1.9
        self.size = self._width * len(blocks) + self._margin, self._edges[-1]

    def draw(self, axes: Axes, outline: Outline) -> None:
        axes.set(xlim=(-self._margin, self.size[0] - self._margin), ylim=(self.size[1], 0))
        axes.set_axis_off()
        for ring in outline.loops:
            first, last = self._places[ring.models[0]], self._places[ring.models[-1]] + 1
            corner, width = (first * self._width, self._edges[first]), (last - first) * self._width
            height = self._edges[last] - self._edges[first]
            axes.add_patch(Rectangle(corner, width, height, color=_BACK, alpha=0.08, lw=0))
        for flow in self._flows:
            self._flow(axes, flow)
        for name, lines in self._blocks.items():
            self._block(axes, name, lines)

    def _centre(self, column: str, row: str) -> tuple[float, float]:
        place = self._places[row]
        return (self._places[column] + 0.5) * self._width, (self._edges[place] + self._edges[place + 1]) / 2

    def _half_height(self, name: str) -> float:
        return (_LINE * ("\n".join(self._blocks[name]).count("\n") + 1) + 0.16) / 2

    def _flow(self, axes: Axes, flow: Flow) -> None:
        is_back = self._places[flow.giver] > self._places[flow.taker]
        colour = _BACK if is_back else _FORWARD
        (start, _), (x, y) = self._centre(flow.giver, flow.giver), self._centre(flow.taker, flow.giver)
        end = self._centre(flow.taker, flow.taker)[1]
        axes.plot([start, x, x], [y, y, end], color=colour, lw=1.2 if self._is_named else 0.5, zorder=1)
        if not self._is_named:
            axes.plot(x, y, "o", ms=4, color=colour)
            return
        tip = end + (self._half_height(flow.taker) + 0.05) * (1 if is_back else -1)
        axes.plot(x, tip, "^" if is_back else "v", ms=6, color=colour)
        box = {"boxstyle": "round,pad=0.3", "fc": "white", "ec": colour, "lw": 0.9}
        axes.text(x, y, _listed(flow), ha="center", va="center", size=8, bbox=box, in_layout=False)

    def _block(self, axes: Axes, name: str, lines: list[str]) -> None:
        (x, y), colour = self._centre(name, name), SOFT_INK if name in (INPUTS, CASES, GOALS) else _MODEL
        half = (_WIDTH / 2 - 0.06, self._half_height(name)) if self._is_named else (_DOT / 2 - 0.02,) * 2
        axes.add_patch(
            Rectangle((x - half[0], y - half[1]), 2 * half[0], 2 * half[1], color=colour, zorder=3)
        )
        if not self._is_named:
            axes.text(-0.05, y, plain(name, 28), ha="right", va="center", size=8, color=INK, in_layout=False)
            return
        top = y - half[1] + 0.08
        for position, text in enumerate(lines):
            look = {"size": 8} if position else {"size": 9, "weight": "bold"}
            axes.text(x, top, text, ha="center", va="top", color="white", zorder=4, in_layout=False, **look)
            top += _LINE * (text.count("\n") + 1)


def _listed(flow: Flow) -> str:
    shown = flow.names if len(flow.names) <= _MOST_LINES else flow.names[: _MOST_LINES - 1]
    more = [f"and {len(flow.names) - len(shown)} more"] * (len(shown) < len(flow.names))
    return "\n".join([*(plain(name, 23) for name in shown), *more])
