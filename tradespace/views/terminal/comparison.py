"""What `compare` prints."""

from collections.abc import Iterator, Sequence
from typing import Any

from tradespace.analysis.comparison import RUN, UNBEATEN, RunComparison
from tradespace.analysis.questions.rechecking import Recheck
from tradespace.analysis.recommendation.descriptions import trade
from tradespace.analysis.recommendation.margins import breach
from tradespace.analysis.recommendation.verdict import rates_sentence
from tradespace.analysis.trade_space.record import CASE, ROW, Design, TradeSpace
from tradespace.analysis.wording import title
from tradespace.names import joined
from tradespace.study.goals.bounds import broken_bounds
from tradespace.views.blocks import Block, Heading
from tradespace.views.brief.design import cell

from .recommendation import MOST_DETAILED


def page(comparison: RunComparison, rechecked: Sequence[Recheck] = ()) -> Iterator[Block]:
    labels = list(comparison.spaces)
    yield Heading("What differs between the studies")
    rows = [[key, *texts] for key, texts in comparison.settings.items()]
    yield [["", *labels], *rows] if rows else "Nothing: the studies and their models are the same."
    yield from ("", *comparison.notes)
    if comparison.models_differ and not rechecked:
        yield "To send the earlier fronts through the last run's model, add --recheck."
    yield ""
    if comparison.criteria:
        yield from (Heading("The fronts together"), _fronts(comparison))
        yield "Unbeaten: no design of another run is as good in every objective and better in one."
    yield from ("", Heading("How the recommendation moved"))
    for label in labels:
        moves = [move for move in comparison.moves if move.run == label]
        for move in moves[:MOST_DETAILED]:
            found = move.recommendation
            yield f"{label}{f', {move.case}' if move.case else ''}: {found.headline}"
            if found.rates:
                yield f"  {rates_sentence(found.ranking.decision)}"
            if move.changed is not None:
                inputs = move.changed or "the same values of the searched inputs"
                results = f" It {trade(move.seen)}." if move.seen else ""
                yield f"  Against {labels[0]} it has {inputs}.{results}"
        if len(moves) > MOST_DETAILED:
            yield f"... and {len(moves) - MOST_DETAILED:,} more cases, which --json gives."
    if rechecked:
        yield from _recheck_page(comparison, rechecked)


def _recheck_page(comparison: RunComparison, found: Sequence[Recheck]) -> Iterator[Block]:
    newest, last = list(comparison.spaces.items())[-1]
    yield from ("", Heading(f"The earlier fronts through the model and the limits of {newest}"))
    header = ["run", "on its front", "evaluated", "feasible", "failed", f"unbeaten by {newest}"]
    rows = []
    for each in found[:MOST_DETAILED]:
        status = each.results["status"]
        counts = each.on_front, len(status), (status == "ok").sum(), (status == "failed").sum(), each.unbeaten
        rows.append([_place(each), *(f"{count:,}" for count in counts)])
    yield [header, *rows]
    for each in found[:MOST_DETAILED]:
        if each.winner:
            yield f"The design that {_place(each)} recommended {_fate(last, *each.winner)}."


def _place(recheck: Recheck) -> str:
    return recheck.run + f" ({recheck.case})" * bool(recheck.case)


def _fate(space: TradeSpace, before: Design, now: Design) -> str:
    if now["status"] == "failed":
        return f"now fails: {now['reason']}"
    results = [
        f"{title(name)} {cell(space, name, now)}"
        + (f" (it was {was})" if was not in ("", cell(space, name, now)) else "")
        for name in space.objectives
        if cell(space, name, now)
        for was in [cell(space, name, before)]
    ]
    broken = [breach(space, bound, now) for bound in broken_bounds(space.bounds, now)]
    state = "is still feasible" if now["status"] == "ok" else f"now breaks {joined(broken, 3) or 'a limit'}"
    return state + f", and gives {joined(results)}" * bool(results)


def recheck_entries(comparison: RunComparison, found: list[Recheck]) -> list[dict[str, Any]]:
    last = list(comparison.spaces.values())[-1]
    names = list(dict.fromkeys([*last.searched, *last.objectives, "status", "reason"]))
    number = front_columns(comparison)[ROW]
    return [
        {
            "run": each.run,
            "case": each.case,
            "unbeaten": each.unbeaten,
            "designs": each.results.reindex(columns=names).reset_index(names=number).to_dict("records"),
        }
        for each in found
    ]


def _fronts(comparison: RunComparison) -> list[list[str]]:
    table = [
        ["run", "designs", "on its front", "unbeaten", *(title(each.name) for each in comparison.criteria)]
    ]
    for label, space in comparison.spaces.items():
        assert space.run is not None
        own = comparison.front[comparison.front[RUN] == label]
        counts = (space.run.summary.counts.evaluations, len(own), own[UNBEATEN].sum())
        spans = [
            " to ".join(
                dict.fromkeys(
                    each.column.format(float(end)) for end in own[each.name].agg(["min", "max"]).dropna()
                )
            )
            for each in comparison.criteria
        ]
        table.append([label, *(f"{count:,}" for count in counts), *spans])
    return table


def front_columns(comparison: RunComparison) -> dict[str, str]:
    """The columns of the joint front that users get, with their public names."""
    names = [name for space in comparison.spaces.values() for name in (*space.searched, *space.objectives)]
    own = {name: name for name in names if name in comparison.front}
    ours = {RUN: "run", CASE: "case", ROW: "design", UNBEATEN: "unbeaten"}
    return {key: f"compared_{name}" if name in own else name for key, name in ours.items()} | own


def as_dict(comparison: RunComparison) -> dict[str, Any]:
    columns = front_columns(comparison)
    first = next(iter(comparison.spaces.values()))
    return {
        "runs": list(comparison.spaces),
        "differences": [{"key": key, "values": texts} for key, texts in comparison.settings.items()],
        "objectives": {
            each.name: "maximize" if each.maximize else "minimize" for each in comparison.criteria
        },
        "units": {name: first.columns[name].unit for name in columns if name in first.columns},
        "front": comparison.front[list(columns)].rename(columns=columns).to_dict("records"),
        "recommendations": [
            {
                "run": move.run,
                "case": move.case,
                "winner": found.ranking.winner,
                "summary": found.headline,
                "values": found.design
                and {name: found.design[name] for name in (*found.space.searched, *found.space.objectives)},
                "differences": {each.criterion.name: each.amount for each in move.differences},
            }
            for move in comparison.moves
            for found in [move.recommendation]
        ],
        "notes": comparison.notes,
    }
