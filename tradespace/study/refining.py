"""Resolving `[search.refine]`: one file gives two studies, which differ in a few fixed inputs.

The fine one is the study, since only its rows are recommended. It holds the coarse one, which runs first.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from tradespace.errors import InputError, located, unknown

from .definition import Study
from .inputs.variables import DISTRIBUTIONS
from .mentions import with_full_names
from .schema import RefineTable

#: The table of a resolved fine study that has the coarse values of those inputs, and the coarse budget.
COARSE = "coarse"
_VARYING = {"range", "choices", "each", "formula", "per_case", "fit", *DISTRIBUTIONS}


def refined(coarse: Study, table: RefineTable, resolve: Callable[[Mapping[str, Any]], Study]) -> Study:
    document, written = coarse.document, coarse.document.get("inputs", {})
    given = with_full_names({"models": document.get("models"), "inputs": table.inputs})["inputs"]
    if not coarse.model.callable:
        raise InputError("search.refine: this study has no model to call; remove [search.refine]")
    inputs = {}
    for name, value in given.items():
        with located(f"search.refine.inputs.{name}"):
            _check_fixed(coarse, name, value)
        inputs[name] = {**entry, "value": value} if isinstance(entry := written.get(name), Mapping) else value
    search = {key: value for key, value in document["search"].items() if key != "refine"}
    with located("search.refine"):
        fine = resolve({**document, "inputs": written | inputs, "search": search | {"budget": table.budget}})
        if fine.fixed == coarse.fixed:
            raise InputError("its inputs have the values that they have under [inputs]; give the finer ones")
    record = {"inputs": {x: coarse.resolved["inputs"][x] for x in given}, "budget": coarse.search.budget}
    return replace(
        fine,
        coarse=replace(coarse, document={**document, "search": search}),
        document=document,
        resolved=fine.resolved | {COARSE: record},
        # Each fine design follows from the result of the last.
        evaluation=replace(fine.evaluation, asynchronous=False),
        warnings=tuple(dict.fromkeys([*coarse.warnings, *fine.warnings])),
    )


def _check_fixed(study: Study, name: str, value: Any) -> None:
    if name not in (entries := study.resolved["inputs"]):
        raise unknown("input", name, entries)
    if isinstance(entries[name], Mapping) and not entries[name].keys().isdisjoint(_VARYING):
        how = "is searched" if entries[name].keys() & {"range", "choices"} else "has no single value"
        raise InputError(
            f"{name} {how}, and refine changes only fixed inputs; give it its cheap value under [inputs], "
            "or take it out of [search.refine]"
        )
    if isinstance(value, Mapping):
        raise InputError(f"give the one value that is finer, as in inputs = {{ {name} = 6 }}")


def as_written(resolved: Mapping[str, Any]) -> dict[str, Any]:
    """A resolved study as a file would hold it, which has the coarse values under [inputs]."""
    tables = {key: table for key, table in resolved.items() if key != COARSE}
    if coarse := resolved.get(COARSE):
        fine = {name: resolved["inputs"][name] for name in coarse["inputs"]}
        values = {name: x["value"] if isinstance(x, Mapping) else x for name, x in fine.items()}
        refine = {"inputs": values, "budget": resolved["search"]["budget"]}
        tables["inputs"] = resolved["inputs"] | coarse["inputs"]
        tables["search"] = resolved["search"] | {"budget": coarse["budget"], "refine": refine}
    return tables
