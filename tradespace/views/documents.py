"""Rankings and recommendations as data for programs: JSON in declared units, and a table."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from tradespace.analysis.recommendation.descriptions import Difference
from tradespace.analysis.recommendation.margins import Margin, margins_of
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.scoring.ranking import Ranking, best_first
from tradespace.analysis.scoring.rates import ExchangeRate, exchange_rates, rate_at
from tradespace.analysis.trade_space.record import CASE, NAME, RANK, SCORE, TradeSpace
from tradespace.analysis.trade_space.sources import ranked_details
from tradespace.analysis.wording import title

#: So many cases get a shortlist. Every case gets its ranking.
MOST_RECOMMENDED = 12


def decision_entry(found: Recommendation, stakeholders: Mapping[str, Sequence[Ranking]]) -> dict[str, Any]:
    ranking, views = found.ranking, {name: each[found.case] for name, each in stakeholders.items()}
    decision, order, ends = ranking.decision, ranking.order, ranking.decision.normalisation
    names = [criterion.name for criterion in decision.criteria]
    arrays = (ranking.scores, ranking.ranks, ranking.acceptability, ranking.dominated)
    rows = zip(
        order.tolist(),
        *(array[order].tolist() for array in (*arrays, decision.values, ranking.contributions)),
        strict=True,
    )
    inputs = {column.name: settings for column, settings in decision.inputs.items()}
    return {
        "name": decision.name,
        "winner": ranking.winner,
        "summary": found.sentence,
        "method": decision.method,
        "lowest_wins": decision.scorer.lowest_wins,
        "normalisation": decision.normalised_by,
        "criteria": [
            {
                "name": criterion.name,
                "direction": "maximize" if criterion.maximize else "minimize",
                "weight": criterion.weight,
                "unit": criterion.unit,
                "best": best,
                "worst": worst,
                "worth": criterion.worth,
                "stated": criterion.fixed_ends is not None,
            }
            for criterion, best, worst in zip(
                decision.criteria, ends.best.tolist(), ends.worst.tolist(), strict=True
            )
        ],
        "exchange_rates": [_rate_entry(rate) for rate in exchange_rates(decision)],
        "constant": ranking.constant,
        "ranking": [
            {
                "name": decision.alternatives[row],
                "score": score,
                "rank": rank,
                "acceptability": acceptability,
                "dominated": dominated,
                "values": dict(zip(names, values, strict=True)),
                "contributions": dict(zip(names, parts, strict=True)),
                "inputs": {name: settings[row] for name, settings in inputs.items()},
            }
            for row, score, rank, acceptability, dominated, values, parts in rows
        ],
        "excluded": [asdict(exclusion) for exclusion in decision.excluded],
        "flips": [_flip_entry(ranking, index) for index in range(len(names))],
        "recommendation": recommendation_entry(found) if found.case < MOST_RECOMMENDED else None,
        "stakeholders": [_stakeholder_entry(name, view) for name, view in views.items()],
        "notes": list(
            dict.fromkeys(note for view in (ranking, *views.values()) for note in view.decision.notes)
        ),
    }


def recommendation_entry(found: Recommendation) -> dict[str, Any]:
    """Its numbers are those of the stored design, as in the front. `as_printed` has the rounded one's."""
    space, chances = found.space, found.buildable and found.buildable.chances
    return {
        "summary": found.sentence,
        "as_printed": {
            "inputs": found.printing.settings,
            "values": space.values_of(found.printed),
            "checked": found.printing.is_checked,
        }
        if found.printed and space.run
        else None,
        "chances": chances.model_dump() if chances else None,
        "other_options": [
            {
                "option": x.label,
                "state": x.state,
                "why": x.why,
                "values": x.design and space.values_of(x.design),
            }
            for x in found.rivals
        ],
        "shortlist": [
            {
                "letter": each.letter,
                "name": each.name,
                "description": each.description,
                "reasons": list(each.reasons),
                "values": each.values,
                "differences": _amounts(each.differences),
                "wins": each.wins,
            }
            for each in found.options
        ],
        "constraints": [
            {"name": each.column.name, "constraint": _as_judged(each)}
            | {key: getattr(each, key) for key in ("value", "limit", "margin", "binds")}
            | ({"reserve": each.reserve} if each.reserve else {})
            | ({"operating_case": each.case} if each.case else {})
            for each in (margins_of(found.space, found.design) if found.design else ())
        ],
        "baselines": [
            {
                "name": each.label,
                "values": each.values,
                "differences": _amounts(each.differences),
                "breaks": list(each.breaks),
                "failed": each.failure is not None,
                "reason": each.failure,
            }
            for each in found.against_baselines(found.design)
        ],
        "exchange_rates": [_rate_entry(rate) for rate in found.rates],
        "turning_points": [
            {
                "winner": found.ranking.decision.alternatives[each.flip.row],
                "rate": _rate_entry(each.rate),
                "text": str(each),
            }
            for each in found.flips
        ],
        "assumptions": found.assumptions,
        "working_folder": str(found.working_folder) if found.working_folder else None,
    }


def _amounts(differences: Sequence[Difference]) -> dict[str, float]:
    return {each.criterion.name: each.amount for each in differences}


def _rate_entry(rate: ExchangeRate | None) -> dict[str, Any] | None:
    if rate is None:
        return None
    return {
        "criterion": rate.criterion.name,
        "amount": rate.amount,
        "other": rate.other.name,
        "equals": rate.equals,
    }


def _flip_entry(ranking: Ranking, index: int) -> dict[str, Any]:
    decision = ranking.decision
    sides = [
        {
            "weight": flip.weight,
            "winner": decision.alternatives[flip.row],
            "direction": flip.direction,
            "rate": _rate_entry(rate_at(decision, index, flip.weight)),
        }
        for flip in sorted(ranking.flips[index], key=lambda flip: flip.distance)
    ]
    nearest = sides[0] if sides else dict.fromkeys(["weight", "winner", "direction", "rate"])
    return {
        "criterion": decision.criteria[index].name,
        **nearest,
        "opposite": sides[1] if len(sides) > 1 else None,
    }


def _stakeholder_entry(name: str, view: Ranking) -> dict[str, Any]:
    rows = zip(
        *(array.tolist() for array in (view.order, view.scores[view.order], view.ranks[view.order])),
        strict=True,
    )
    return {
        "name": name,
        "weights": {criterion.name: criterion.weight for criterion in view.decision.criteria},
        "exchange_rates": [_rate_entry(rate) for rate in exchange_rates(view.decision)],
        "winner": view.winner,
        "ranking": [
            {"name": view.decision.alternatives[row], "score": score, "rank": rank}
            for row, score, rank in rows
        ],
    }


def ranking_frame(space: TradeSpace, stakeholders: Mapping[str, Sequence[Ranking]]) -> pd.DataFrame:
    """A row for each alternative in display units: decision by decision, best first and the excluded last."""
    rankings, ranked = space.rankings, space.ranked
    columns: list[tuple[str, Any]] = [
        ("decision", np.array([each.decision.name for each in rankings], object)[ranked[CASE]]),
        ("name", ranked[NAME].array),
        ("rank", pd.array(ranked[RANK], dtype="Int64")),
        ("score", ranked[SCORE].array),
        ("acceptability", best_first(rankings, lambda each: each.acceptability)),
        ("dominated", pd.array(best_first(rankings, lambda each: each.dominated), dtype="boolean")),
    ]
    for name, views in stakeholders.items():
        pairs = list(zip(views, rankings, strict=True))
        ranks = np.concatenate([view.ranks[each.order] for view, each in pairs])
        scores = np.concatenate([view.scores[each.order] for view, each in pairs])
        columns += [(f"{name} rank", pd.array(ranks, dtype="Int64")), (f"{name} score", scores)]
    values = best_first(rankings, lambda each: each.decision.values)
    parts = best_first(rankings, lambda each: each.contributions)
    shown = [each.column for each in space.criteria]
    columns += [(each.header, each.shown(values[:, index])) for index, each in enumerate(shown)]
    columns += [(f"{each.name} contribution", parts[:, index]) for index, each in enumerate(space.criteria)]
    columns += [(str(header), column.to_numpy()) for header, column in ranked_details(rankings).items()]
    named: dict[str, Any] = {}
    for header, column in columns:
        while header in named or header == "excluded":
            header = f"source {header}"
        named[header] = column
    frames = [pd.DataFrame(named, ranked[CASE].to_numpy())]
    for case, decision in enumerate(each.decision for each in rankings):
        for each in decision.excluded:
            frames.append(
                pd.DataFrame({"decision": decision.name, "name": each.name, "excluded": each.reason}, [case])
            )
    return pd.concat(frames).sort_index(kind="stable", ignore_index=True)


def _as_judged(margin: Margin) -> str:
    """The bound that its `value` and `limit` are of, even where that stands for one with a probability."""
    return title(f"{margin.bound.name} {margin.bound.requirement(margin.column)}")
