"""One row from many evaluations: the mean of a noisy model's repeats, and a robust study's figures."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge

from .backends.jobs import Columns

ERROR_SUFFIX = "_error"


def means(outputs: Columns, repeats: int) -> Columns:
    """Each run of `repeats` rows as one. A label is that of the first."""
    return {
        name: values.reshape(-1, repeats).mean(axis=1) if values.dtype.kind == "f" else values[::repeats]
        for name, values in outputs.items()
    }


def standard_errors(outputs: Columns, repeats: int) -> Columns:
    return {
        f"{name}{ERROR_SUFFIX}": values.reshape(-1, repeats).std(axis=1, ddof=1) / math.sqrt(repeats)
        for name, values in outputs.items()
        if values.dtype.kind == "f" and f"{name}{ERROR_SUFFIX}" not in outputs
    }


def robust_figures(study: Study, columns: Mapping[str, Any], designs: int) -> Columns:
    """`columns` has, for each design in turn, a row as it stands and then a row for each scenario."""
    samples = study.search.samples

    def sampled(name: str) -> np.ndarray:
        values = np.broadcast_to(columns.get(name, np.nan), designs * (samples + 1))
        return values.reshape(designs, -1)[:, 1:]

    figures = {}
    for statistic in study.statistics:
        values, rank = sampled(statistic.of), statistic.percentile
        figures[statistic.name] = values.mean(1) if rank is None else np.percentile(values, rank, axis=1)
    for chance in study.chances:
        margins = chance.margins({name: sampled(name) for name in Judge({}, chance.bounds).reads(columns)})
        # A sample without a result counts as a miss.
        margins = np.sort(np.where(np.isnan(margins), -np.inf, margins), axis=1)
        figures[chance.share_column] = (margins >= 0).mean(axis=1)
        figures[chance.margin_column] = margins[:, -math.ceil(chance.probability * samples - 1e-9)]
    return figures
