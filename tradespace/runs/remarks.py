"""What a run says about how its evaluations went."""

from tradespace.evaluation.pool import Pool
from tradespace.study.definition import Study
from tradespace.units import pretty

from .store.working_folders import Keeper
from .summary import FORMULAS_OF_MEANS, Summary

_SLOW_SECONDS = 0.1
_MOST_CORRECTIONS = 3
_BOOKKEEPING = {
    "screened": "Designs that broke a constraint on inputs, and so were not evaluated or stored: {:,}.",
    "checks": "Extra evaluations to check the model's results, outside the budget: {:,}.",
}


def advice(study: Study, pool: Pool, evolving: bool) -> list[str]:
    return list(filter(None, [_surrogate_hint(pool.seconds_each or 0) * evolving, _idle_hint(study, pool)]))


def _surrogate_hint(seconds: float) -> str:
    if seconds < _SLOW_SECONDS:
        return ""
    return (
        f"One evaluation takes about {seconds:.2g} s, and evolution needs many. For a slow model, set "
        'method = "surrogate" under [search] with a budget of 100 or so.'
    )


def _idle_hint(study: Study, pool: Pool) -> str:
    if study.evaluation.asynchronous or pool.slots.most < 2 or (pool.seconds_each or 0) < _SLOW_SECONDS / 2:
        return ""
    # These wait for each design by their nature, so refilling slots would not help.
    if study.coarse or study.search.method == "gradient":
        return ""
    if pool.calls <= 2 or (share := pool.slots.busy_share) >= 0.5:
        return ""
    return (
        f"The {pool.slots.most} slots were busy only {100 * share:.0f} % of the time, because each batch "
        "waits for its slowest design. Set asynchronous = true under [evaluation] to refill a slot as soon "
        "as it is free; the table then depends on timing."
    )


def about_batches(pool: Pool) -> list[str]:
    notes = {name: queue.batching.note for name, queue in pool.queues.items() if queue.batching.note}
    return [f"{name}: {note}" if name else note for name, note in notes.items()]


def about_outputs(pool: Pool) -> list[str]:
    seen = {name: queue.observations for name, queue in pool.queues.items()}
    notes = [
        f"The model returns another value under the name of its input '{name}'. The table shows the input; "
        f"name model_{name} in the study to use the returned value."
        for name in (seen[""].shadowed if "" in seen else ())
    ]
    units = {name: unit for own in seen.values() for name, unit in own.units.items()}
    if converted := ", ".join(f"{name} in {pretty(unit)}" for name, unit in units.items()):
        notes.append(
            f"Quantities that the model returns are stored, and meet bare numbers, in SI: {converted}."
        )
    return notes


def about_loops(pool: Pool) -> list[str]:
    return [
        f"Evaluations in which the loop on {name} balances where its gain is over 1: {count:,}. A real "
        "system runs away from such a point, and it may be no design at all, as with a negative mass. A "
        f"constraint on {name} can rule it out."
        for name, count in pool.unstable.items()
    ]


def about_folders(keeper: Keeper | None, study: Study, summary: Summary) -> list[str]:
    if not keeper:
        return []
    lacking = "A design from earlier results has no working folder here; `tradespace eval` makes one."
    return [
        keeper.note,
        lacking * bool(study.evaluation.keep != "failed" and (summary.reused or summary.imported)),
    ]


def about_rows(summary: Summary) -> list[str]:
    sentences = {
        "imported": "Designs taken from earlier results, at no cost in budget: {:,}.",
        "reused": "Designs found in this study's earlier folders, and not evaluated again: {:,}.",
        **_BOOKKEEPING,
        "retried": "Evaluations that were made again after a call failed, outside the budget: {:,}.",
    }
    if summary.models or summary.operating:
        sentences["reused"] = (
            "Designs for which calls were taken from earlier runs, and not made again: {:,}."
        )
    notes = _counted(summary, sentences)
    notes += [FORMULAS_OF_MEANS] * summary.formulas_of_means
    if summary.confirmed:
        notes.append(
            "The model is noisy, so the front holds only designs whose figures come from fresh repeats."
        )
    return [*notes, *_about_corrections(summary)]


def about_bookkeeping(summary: Summary) -> list[str]:
    """Those of `about_rows` that have no bearing on the answer, nor on what a slow model cost."""
    return _counted(summary, _BOOKKEEPING if summary.is_quick else {"screened": _BOOKKEEPING["screened"]})


def _counted(summary: Summary, sentences: dict[str, str]) -> list[str]:
    return [text.format(getattr(summary, key)) for key, text in sentences.items() if getattr(summary, key)]


def _about_corrections(summary: Summary) -> list[str]:
    notes = [each.text for each in summary.corrections[:_MOST_CORRECTIONS]]
    if notes:
        count = len(summary.corrections)
        rows = "that row" if count == 1 else f"{count:,} rows"
        notes[-1] += f" The model is trusted: its result replaces {rows}, and the choice was made again."
    for origin in dict.fromkeys(each.origin for each in summary.corrections if each.serious):
        notes.append(
            f"Any other row of {origin} that the model has not confirmed is set aside as infeasible. To use "
            "such rows, correct or remove the wrong ones."
            if origin
            else "The other designs that were copied from earlier folders were evaluated again."
        )
    return notes
