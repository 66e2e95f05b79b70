"""A design that a table lists several times is one design, and its mean stands for it."""

import numpy as np

from tradespace.study.definition import Study

from .known import Known, design_keys
from .sources.imports import Sources


def average_replicates(study: Study, sources: Sources) -> None:
    """Otherwise the luckiest of a design's tests would be ranked. A failed test stays a row of its own."""
    repeated = 0
    for case, known in sources.known.items():
        keys = design_keys(known.inputs, len(known))
        failed = np.isin(np.arange(len(known)), list(known.answers.errors))
        _, first, groups = np.unique(keys[~failed], return_index=True, return_inverse=True)
        if len(first) < len(groups):
            repeated += int((np.bincount(groups) > 1).sum())
            tested = np.flatnonzero(~failed)
            means = _with_means(study, case, known, tested, groups)
            sources.known[case] = means.take(np.union1d(tested[first], np.flatnonzero(failed)))
    if repeated:
        designs = "One design has" if repeated == 1 else f"{repeated:,} designs have"
        sources.notes.append(f"{designs} several results. The table holds their mean, and ranks by it.")


def _with_means(study: Study, case: int, known: Known, tested: np.ndarray, groups: np.ndarray) -> Known:
    copy, count = known.take(np.arange(len(known))), len(known)
    outputs = copy.answers.outputs
    for name, values in outputs.items():
        if values.dtype.kind == "f":
            present = ~np.isnan(own := values[tested])
            with np.errstate(invalid="ignore"):
                means = np.bincount(groups, np.where(present, own, 0)) / np.bincount(groups, present)
            outputs[name][tested] = means[groups]
    constants = study.fixed | study.cases[case]
    outputs |= study.derive(constants | study.complete(constants, copy.inputs, count) | outputs, count)
    return copy
