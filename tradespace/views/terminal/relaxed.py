"""What `explain --relax` prints: the best design with a limit moved, beside the one that was recommended."""

from collections import Counter
from collections.abc import Iterator

from tradespace.analysis.comparison import RunComparison
from tradespace.analysis.recommendation.descriptions import trade
from tradespace.analysis.recommendation.margins import Margin
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.views.blocks import Block, Heading
from tradespace.views.brief.design import cell
from tradespace.views.convergence import ending_in_words

from .recommendation import MOST_DETAILED


def page(comparison: RunComparison) -> Iterator[Block]:
    (_, before), (label, after) = comparison.spaces.items()
    assert before.run and after.run
    moved = [
        texts[1] if key.startswith("constraints.") else f"{key.partition('.')[2]} may be {texts[1]}"
        for key, texts in comparison.settings.items()
        if key.startswith(("constraints.", "inputs."))
    ]
    yield Heading(f"What if {' and '.join(moved)}?" if moved else "That is the limit as it stands.")
    for move in [each for each in comparison.moves if each.run == label][:MOST_DETAILED]:
        now = move.recommendation
        yield from ("", Heading(f"For {move.case}" * bool(move.case)))
        yield from _side_by_side(Recommendation(before, now.case), now)
        if not now.design:
            yield from (now.sentence, *now.misses)
        elif move.changed is None:
            yield "Nothing was feasible before."
        else:
            yield (
                f"The recommended design {trade(move.seen)}."
                if move.changed or move.seen
                else "The recommendation stays as it is."
            )
    summary = after.run.summary
    yield ""
    if not summary.has_model:
        yield "There is no model to search with, so this is the best of the results so far."
    else:
        new = summary.counts.evaluations - summary.imported
        yield f"The search started from {summary.imported:,} stored designs and tried {new:,} new ones."
        yield ending_in_words(after.run)
    if any(each.state in ("improving", "unknown") for each in before.run.convergence) and summary.has_model:
        yield "The run was not known to have converged, so part of a gain may come from searching longer."


def _side_by_side(before: Recommendation, after: Recommendation) -> Iterator[Block]:
    space, both = after.space, (before, after)
    rows = [[name, *(each.printing.settings.get(name, "") for each in both)] for name in space.searched]
    rows += [
        [x, *(cell(space, x, each.printed) for each in both)]
        for x in space.objectives
        if x not in space.searched
    ]
    margins: list[dict[tuple[str, str], Margin]] = [
        {(x.subject, x.bound.side): x for x in each.margins} for each in both
    ]
    keys = list(dict.fromkeys(key for own in margins for key in own))
    ends = Counter(name for name, _ in keys)
    for key in keys:
        label = f"margin on {key[0]}" + f".{key[1]}" * (ends[key[0]] > 1)
        rows.append([label, *(own[key].standing if key in own else "" for own in margins)])
    if after.design:
        yield [["", "as it is", "with the change"], *(row for row in rows if any(row[1:]))]
