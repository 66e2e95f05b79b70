"""Carrying a fit into its study: the values, what remains unknown of them, and what was tested."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tradespace.study.definition import Study
from tradespace.study.fitting import FITTED
from tradespace.study.inputs.vectors import entry_names, vector_name
from tradespace.study.resolving import with_tables

from .record import FitRecord


def fitted_study(study: Study, record: FitRecord, warnings: Sequence[str]) -> Study:
    """With `[fitted]` in place of `[fit]`. Each of `warnings` stays with it, and so reaches the brief."""
    values = {each.name: each.value for each in record.parameters}
    names, document = list(values), study.document
    inputs = dict(document.get("inputs", {}))
    models = {name: dict(table) for name, table in document.get("models", {}).items()}
    for name in dict.fromkeys(map(vector_name, names)):
        value = values.get(name, [values[entry] for entry in entry_names(name, values)])
        if name in inputs:
            inputs[name] = {**inputs[name], "value": value}
        else:
            model, _, key = name.partition(".")
            own = models[model]["inputs"] = dict(models[model]["inputs"])
            key = key if key in own else key.removesuffix("_in")
            own[key] = {**own[key], "value": value}
    fitted = {
        "source": record.campaign.title,
        "errors": dict(zip(names, record.spreads.tolist(), strict=True)),
        "correlations": {
            name: dict(zip(names[place + 1 :], record.correlations[place, place + 1 :].tolist(), strict=True))
            for place, name in enumerate(names[:-1])
        },
        "unfixed": [each.name for each in record.parameters if math.isinf(each.error)],
        "tested": record.campaign.tested,
        "warnings": list(warnings),
    }
    again = with_tables(
        study, {"inputs": inputs, "fit": None, FITTED: fitted} | ({"models": models} if models else {})
    )
    return replace(again, warnings=tuple(dict.fromkeys([*study.warnings, *warnings])))
