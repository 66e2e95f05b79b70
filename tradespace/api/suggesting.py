"""`tradespace.suggest`."""

import logging
import warnings
from typing import Any

import pandas as pd

from tradespace.analysis.suggestions import Suggestions, next_designs
from tradespace.errors import DoubtfulInput, InputError
from tradespace.evaluation.backends.local import open_backend
from tradespace.models.lab import Lab
from tradespace.models.tidying import working_folder
from tradespace.runs.checks.same_model import Rechecker
from tradespace.runs.identity import model_hash
from tradespace.runs.preparation import run_folders
from tradespace.runs.sources.imports import read_sources
from tradespace.runs.sources.replicates import fail_unreliable_designs
from tradespace.study.definition import Study
from tradespace.study.loading import StudySource, load_study
from tradespace.study.parts import Part

from .studies import starting_from, with_stored_fit

MOST_SUGGESTIONS = 1000


def suggest(study: StudySource, *, start_from: Any = (), count: int = 1) -> pd.DataFrame:
    """Propose the next designs to try, where the model is a lab test or someone else's queue.

    The results are the only state, so the same results always give the same suggestions. A row whose results
    are empty is pending: it is not suggested again, and the new designs keep away from it. The results
    that such a row does have are used.

    Args:
        study: The path of a study file, or a dict shaped like one. It need not name a `problem`.
        start_from: The results so far: tables (files or DataFrames) and run folders, in addition to those
            under `[search] from`.
        count: How many designs to suggest. With `each`, this many for every case.

    Returns:
        A row for each design, in declared units: the inputs that vary and, once there are five results,
        `predicted_NAME` for each objective and constrained output. `predicted_NAME_low` and
        `predicted_NAME_high` are the ends of a 95 % interval for the result.

    Example:
        >>> import pandas as pd, tradespace
        >>> study = {"inputs": {"dose": {"range": [0, 10], "step": 1}}, "objectives": {"haze": "minimize"}}
        >>> tests = pd.DataFrame({"dose": [0, 1, 2, 3, 6, 8, 9, 10]})
        >>> tests["haze"] = 2 + (tests["dose"] - 5) ** 2
        >>> tradespace.suggest(study, start_from=tests)[["dose", "predicted_haze"]].round(1).values.tolist()
        [[5.0, 2.0]]
    """
    with working_folder() as home:
        checked = with_stored_fit(starting_from(load_study(study), start_from, home), home)
        found = suggest_for(checked, count)
    for warning in (*checked.warnings, *found.warnings):
        warnings.warn(warning, DoubtfulInput, stacklevel=2)
    for note in found.notes:
        logging.getLogger("tradespace").info(note)
    return found.designs.assign(**{header: row for header, (_, row) in found.predicted_columns.items()})


def suggest_for(study: Study, count: int) -> Suggestions:
    if isinstance(count, bool) or not hasattr(count, "__index__") or not 1 <= count <= MOST_SUGGESTIONS:
        raise InputError(f"count must be a whole number from 1 to {MOST_SUGGESTIONS:,}, not {count!r:.40}")
    # Only a run folder is compared with the model, which need not be usable here otherwise.
    parts, identity = (study.parts, model_hash(study)) if run_folders(study) else ([Part("", Lab(), {})], "")
    with open_backend(parts) as backend:
        sources = read_sources(study, Rechecker(study, backend, identity))
    fail_unreliable_designs(study, sources)
    return next_designs(study, sources, int(count))
