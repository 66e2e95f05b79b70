"""Sharing a study's budget and earlier results between its two settings."""

from dataclasses import replace
from pathlib import Path

from tradespace.runs.case import Case
from tradespace.runs.store.formats import SUMMARY_FILE, read_summary
from tradespace.study.definition import Study
from tradespace.study.refining import COARSE

#: The cheap gradients that are kept back for the fine search, for each objective.
_GRADIENTS_KEPT = 160


def both_settings(study: Study) -> tuple[Study, Study]:
    """The coarse search and the fine one, each with the earlier results that belong to it."""
    assert study.coarse
    coarse, fine_sources, coarse_sources = study.coarse, [], []
    for source in study.start_from:
        if isinstance(source, Path) and (source / SUMMARY_FILE).exists():
            stored, inputs = read_summary(source).study["inputs"], study.resolved["inputs"]
            if all(stored.get(name) == inputs[name] for name in study.resolved[COARSE]["inputs"]):
                fine_sources.append(source)
                source = source / COARSE
            elif (source / COARSE / SUMMARY_FILE).exists():
                source = source / COARSE
            if not (source / SUMMARY_FILE).exists():
                continue
        coarse_sources.append(source)
    budget = coarse.search.budget - _kept_back(coarse)
    coarse = replace(
        coarse,
        search=coarse.search.model_copy(update={"budget": budget}),
        resolved=coarse.resolved | {"search": coarse.resolved["search"] | {"budget": budget}},
        start_from=tuple(coarse_sources),
    )
    return coarse, replace(study, start_from=tuple(fine_sources))


def _kept_back(coarse: Study) -> int:
    """Nothing where the search lists its designs, and otherwise up to half of the budget."""
    space, designs = Case(coarse, 0).space, coarse.search.budget // coarse.evaluations_per_design
    if coarse.search.method == "grid" or space.size <= designs:
        return 0
    wanted = _GRADIENTS_KEPT * (space.dimensions + 1) * len(coarse.objectives)
    return min(designs // 2, wanted) * coarse.evaluations_per_design
