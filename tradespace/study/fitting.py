"""A study's two states: `[fit]` names the tests to fit its inputs to, and `[fitted]` holds what came of that.

A run's own copy of its study is in the second state, so it needs neither the tests nor another fit.
"""

import numpy as np

from tradespace.errors import InputError, located, unknown
from tradespace.models.protocol import Model

from .inputs.entries import Inputs
from .inputs.fitted import Fitted, Joint
from .schema import MAX_UNKNOWNS, FittedTable, StudyFile

#: The table of a resolved study that has the fit's result.
FITTED = "fitted"
#: Correlations that were typed with a few digits may be this far from a possible set.
_ROUNDING = 1e-3


def check_fit(file: StudyFile, inputs: Inputs, model: Model) -> None:
    names = list(inputs.unknowns)
    if file.fit and file.fitted:
        raise InputError("fitted: it holds an earlier fit's result; remove it to fit again, or remove [fit]")
    if names and not (file.fit or file.fitted):
        raise InputError(f'inputs.{names[0]}: name the tests to fit it to, as in [fit] data = "tests.csv"')
    if (file.fit or file.fitted) and not names:
        table = "fit" if file.fit else FITTED
        raise InputError(f"{table}: no input is to be fitted; give one its bounds, as in {{ fit = [0, 1] }}")
    if file.fit and not model.callable:
        raise InputError('fit: the study has no model to fit; name one, as in problem = "model.py:name"')
    if len(names) > MAX_UNKNOWNS:
        raise InputError(f"inputs: {len(names):,} are to be fitted; the limit is {MAX_UNKNOWNS}")


def read_fitted(table: FittedTable, inputs: Inputs) -> dict[str, Fitted]:
    names = list(inputs.unknowns)
    named = [*table.errors, *table.correlations, *(x for own in table.correlations.values() for x in own)]
    with located(FITTED):
        for name in (name for name in named if name not in names):
            raise unknown("fitted input", name, names)
        for name in (name for name in names if name not in table.errors):
            raise InputError(f"errors has none for {name}")
        correlations = np.eye(len(names))
        for first, own in table.correlations.items():
            for second, value in own.items():
                pair = names.index(first), names.index(second)
                correlations[pair] = correlations[pair[::-1]] = value
        if np.linalg.eigvalsh(correlations)[0] < -_ROUNDING or (correlations.diagonal() != 1).any():
            raise InputError("its correlations contradict each other; fit again")
    values, errors = (np.array([own[name] for name in names], float) for own in (inputs.fixed, table.errors))
    joint = Joint(inputs.unknowns, values, errors, correlations)
    return {name: Fitted(joint, position) for position, name in enumerate(names)}
