"""Why the winner wins: what its score is made of, and how the scores move with each weight."""

import math
import textwrap
from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tradespace.analysis.scoring.firmness import winners
from tradespace.analysis.scoring.methods import Floats
from tradespace.analysis.scoring.ranking import Ranking
from tradespace.analysis.wording import title, told_apart
from tradespace.units import format_number

from .style import INK, MARKERS, MUTED, PALETTE, SOFT_INK, new_figure, plain, theme, warn_of_missing_fonts

MOST_BARS = 10
MOST_LINES = 7
MOST_PANELS = 12
_HATCHES = ("", "///", "...", "xxx", "\\\\\\", "ooo")
_STEPS = 121


@theme()
def breakdown(ranking: Ranking) -> Figure:
    """Stacked bars, or for Tchebycheff, whose parts do not add up, bars side by side."""
    decision, rows = ranking.decision, ranking.order[:MOST_BARS]
    count, stacked = len(decision.criteria), decision.method != "tchebycheff"
    pitch = 0.42 if stacked else min(max(0.42, 0.13 * count), 1.2)
    figure = new_figure(9, 1.6 + max(pitch * len(rows), 0.22 * min(count, 25)))
    axes = figure.subplots()
    places, parts = np.arange(len(rows)), ranking.contributions[rows]
    for index, criterion in enumerate(decision.criteria):
        widths, before = parts[:, index], parts[:, :index]
        axes.barh(
            places if stacked else places + 0.8 * ((index + 0.5) / count - 0.5),
            widths,
            height=0.66 if stacked else 0.8 / count,
            # Negative ratings stack leftward from zero.
            left=(before * ((before < 0) == (widths[:, None] < 0))).sum(axis=1) if stacked else 0,
            color=PALETTE[index % len(PALETTE)],
            hatch=_HATCHES[index // len(PALETTE)],
            label=f"{plain(title(criterion.name), 30)} (×{criterion.weight:.4g})",
        )
    ends = np.maximum(parts, 0).sum(axis=1) if stacked else parts.max(axis=1)
    for place, row, end in zip(places, rows, ends, strict=True):
        label = ("" if stacked else "score ") + format_number(ranking.scores[row])
        label += ", dominated" if ranking.dominated[row] else ""
        axes.annotate(label, (end, place), (4, 0), textcoords="offset points", va="center")
    axes.set_yticks(
        places, [f"{ranking.ranks[row]}. {plain(decision.alternatives[row], 36)}" for row in rows]
    )
    axes.set_ylim(len(rows) - 0.4, -0.6)
    width = ends.max() - min(np.minimum(parts, 0).sum(axis=1).min(), 0) or 1
    axes.set_xlim(right=ends.max() + (0.2 if stacked else 0.45) * width)
    axes.grid(False, axis="y")
    axes.set_xlabel(textwrap.fill(decision.scorer.parts, 80))
    axes.legend(
        title="criterion (weight)", loc="upper left", bbox_to_anchor=(1, 1), ncols=math.ceil(count / 25)
    )
    total = len(decision.values)
    shown = f"; the best {len(rows)} of {total:,}" if total > len(rows) else ""
    _title(figure, f"{plain(decision.name)}: score breakdown", f"{decision.scorer.summary}{shown}")
    return warn_of_missing_fonts(figure)


@theme()
def score_against_weight(ranking: Ranking) -> Figure:
    """A panel for each criterion that tells alternatives apart, its weight moving while the others hold."""
    decision, scorer = ranking.decision, ranking.decision.scorer
    everything = range(len(decision.criteria))
    telling = [index for index in everything if decision.criteria[index].name not in ranking.constant]
    flipping = sorted(telling or everything, key=lambda index: not ranking.flips[index])
    sweeps = {index: _sweep(ranking, index) for index in sorted(flipping[:MOST_PANELS])}
    terms = scorer.terms(decision.values)
    leaders = {index: winners(scorer, terms, sweep) for index, sweep in sweeps.items()}
    rows = _lines(ranking, np.concatenate(list(leaders.values())).tolist())

    across = 2 if len(sweeps) == 4 else min(len(sweeps), 3)
    down = math.ceil(len(sweeps) / across)
    figure = new_figure(10.5 if across == 3 else 9, 1.5 + (2.4 * down if down > 1 else 3.4))
    for number, (index, sweep) in enumerate(sweeps.items()):
        axes = figure.add_subplot(down, across, number + 1)
        if len(rows) < len(decision.values):
            best = scorer.scores(decision.values[leaders[index], None], sweep)
            axes.plot(sweep[:, index], best, color=MUTED, linewidth=5, alpha=0.6, label="best of all")
        for line, (row, scores) in enumerate(
            zip(rows, scorer.scores(decision.values[rows], sweep).T, strict=True)
        ):
            axes.plot(
                sweep[:, index],
                scores,
                color=PALETTE[line],
                marker=MARKERS[line],
                markevery=(4 * line, 30),
                linewidth=1.2 if line else 2.2,
                zorder=2 if line else 3,
                label=plain(decision.alternatives[row], 28),
            )
        _mark_weights(axes, ranking, index, wrap=108 // across)
        axes.set_xlim(0, sweep[-1, index])
        axes.set_xlabel(f"weight of {plain(title(decision.criteria[index].name), 26)}")
        axes.set_ylabel("" if number % across else "score")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    shown = f"; {len(sweeps)} of {len(everything)} criteria" if len(flipping) > MOST_PANELS else ""
    _title(figure, f"{plain(decision.name)}: score against weight", f"{scorer.summary}{shown}")
    return warn_of_missing_fonts(figure)


def _sweep(ranking: Ranking, index: int) -> Floats:
    """Weightings in which one weight runs from next to nothing to past its flips."""
    weights = ranking.decision.weights
    end = max([4 * (weights[index] or weights.max()), *(1.5 * flip.weight for flip in ranking.flips[index])])
    sweep = np.tile(weights, (_STEPS, 1))
    sweep[:, index] = np.linspace(1e-9 * end, end, _STEPS)
    return sweep


def _lines(ranking: Ranking, leaders: list[int]) -> list[int]:
    """The winner, those that take over from it, those that lead for longest, and then the best ranked."""
    takers = [flip.row for flips in ranking.flips for flip in sorted(flips, key=lambda flip: flip.distance)]
    longest = [row for row, _ in Counter(leaders).most_common()]
    ranked = ranking.order[:MOST_LINES].tolist()
    return list(dict.fromkeys([ranked[0], *takers[: MOST_LINES // 2 + 1], *longest, *ranked]))[:MOST_LINES]


def _mark_weights(axes: Axes, ranking: Ranking, index: int, wrap: int) -> None:
    criterion = ranking.decision.criteria[index]
    axes.axvline(criterion.weight, color=SOFT_INK, linewidth=1, label="present weight")
    lines = []
    for flip in ranking.flips[index]:
        axes.axvline(flip.weight, color=INK, linewidth=1, linestyle="--")
        limit = f"wins {flip.direction} {told_apart(criterion.weight, flip.weight)[1]}"
        lines.append(f"{plain(ranking.decision.alternatives[flip.row], wrap - len(limit))} {limit}")
    axes.set_title(
        "\n".join(lines) or "the winner never changes", fontsize=9, color=INK if lines else SOFT_INK
    )


def _title(figure: Figure, heading: str, method: str) -> None:
    figure.suptitle(f"{heading}\n{method[0].upper()}{method[1:]}", x=0.01, ha="left", fontsize=11)
