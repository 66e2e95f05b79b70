"""Whether the default tolerance of an equality to zero suited the results, whose size only a run can show."""

from collections.abc import Iterator

import numpy as np

from tradespace.runs.run import Run
from tradespace.study.definition import Study
from tradespace.study.goals.roundoff import without_residue
from tradespace.study.goals.tolerances import ZERO_TOLERANCE, suited

#: A search gathers its designs near zero, so a tolerance is given this much room before it is doubted.
_ROOM = 10


def tolerance_doubts(study: Study, run: Run) -> Iterator[str]:
    for bound in study.bounds:
        if not bound.tolerance or bound.side != "min" or bound.value or bound.other:
            continue
        if "tolerance" in study.resolved["constraints"][bound.name] or not study.outputs_for(bound.names):
            continue
        names = bound.columns(set(run.arrow_table().column_names))
        sizes = np.abs(without_residue(run.table(names)[names].to_numpy(float)))
        if not len(sizes := sizes[np.isfinite(sizes)]):
            continue
        column, largest = study.columns[bound.name], float(sizes.max())
        fitting = suited(bound.tolerance, largest)
        is_wide = bound.tolerance > _ROOM * fitting
        if is_wide or (bound.tolerance < fitting / _ROOM and not run.summary.counts.ok):
            better = f"{ZERO_TOLERANCE * largest:.0e}"
            line = f'"{better} {column.unit}"' if column.unit else better
            yield (
                f"{bound.name}: the default tolerance of its equality, {column.amount(bound.tolerance)}, is "
                f"too {'wide' if is_wide else 'narrow'} for results that reach {column.amount(largest)}. Add "
                f"tolerance = {line} to the constraint, and run it again."
            )
