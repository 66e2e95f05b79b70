"""What a model would be given for designs from all over a study, worked out without calling any model."""

import math
from typing import Any

import numpy as np

from .definition import Study
from .inputs.vectors import entry_names
from .parts import Part

#: Both ends, and between them points that fall on no round numbers.
_UNIT = np.r_[0, 1, np.arange(1, 31) * (math.sqrt(5) - 1) / 2 % 1]


def spread_of_inputs(study: Study, part: Part) -> list[dict[str, Any]]:
    """NaN stands for what another model gives."""
    count = len(_UNIT)
    # Out of step with each other, so that their differences vary too.
    varying = {
        name: variable.decode(np.roll(_UNIT, shift))
        for shift, (name, variable) in enumerate({**study.searched, **study.uncertain}.items())
    }
    varying |= {name: np.resize(values, count) for name, values in study.each.items()}
    columns = study.fixed | study.complete(study.fixed, varying, count)
    columns |= study.derive(columns, count)

    def value(source: str, row: int) -> Any:
        by_case = study.by_case(source)
        name = by_case[row % len(by_case)]
        entries = [np.broadcast_to(columns[entry], count)[row] for entry in entry_names(name, columns)]
        return entries[0] if name in columns else entries or math.nan

    return [{name: value(source, row) for name, source in part.arguments.items()} for row in range(count)]
