"""`tradespace.fit`."""

import logging
import os
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from tradespace.analysis.calibration.record import FitRecord
from tradespace.errors import DoubtfulInput, InputError
from tradespace.evaluation.backends.local import open_backend
from tradespace.evaluation.witness import Overruled
from tradespace.models.tidying import working_folder
from tradespace.runs.engines import overrule
from tradespace.runs.fitting.campaign import Campaign
from tradespace.runs.fitting.execution import calibrate
from tradespace.runs.fitting.folder import (
    earlier_fits,
    follow_fits,
)
from tradespace.runs.fitting.reading import campaign_of
from tradespace.runs.store.formats import SUMMARY_FILE
from tradespace.study.definition import Study
from tradespace.study.loading import StudySource, load_study

from .fit_result import Fit
from .studies import check_model

Tell = Callable[[str], None]


def fit(
    study: StudySource,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    report: bool = True,
) -> Fit:
    """Fit the inputs that a study marks `fit` to the tests under its `[fit]`, by bounded least squares.

    Args:
        study: The path of a study file, or a dict shaped like one. It needs no objectives.
        out: A folder to keep the fit in, and to resume it from. Without one the fit stays in memory.
        workers: How many local processes evaluate the model.
        scheduler: The address of a Dask scheduler, or a client, to evaluate the model on a cluster.
        report: False skips the plot that is written into `out`.

    Returns:
        The values with their errors, and the residuals. Each reason not to trust them is also a warning.

    Raises:
        InputError: The study or its sheet of tests cannot be used. The message says what to change.
        ModelError: The model fails at some test, whatever values are tried.

    Example:
        >>> import pandas as pd, tradespace
        >>> def spring(stretch, stiffness):
        ...     return {"force": stiffness * stretch}
        >>> tests = pd.DataFrame({"stretch": [1, 2, 3, 4], "force": [2.1, 3.9, 6.2, 7.9]})
        >>> study = {"problem": spring, "inputs": {"stiffness": {"fit": [0, 10]}}, "fit": {"data": tests}}
        >>> tradespace.fit(study).parameters.loc["stiffness", ["value", "error"]].round(3).tolist()
        [2.003, 0.028]
    """
    with working_folder() as home:
        checked, folder = load_study(study, for_tests=True), None if out is None else home / out
        warn = partial(warnings.warn, category=DoubtfulInput, stacklevel=3)
        tell = logging.getLogger("tradespace").info
        found = fit_study(checked, home, folder, workers, scheduler, report, tell, warn)
    for doubt in found._doubts:
        warnings.warn(doubt, DoubtfulInput, stacklevel=2)
    return found


def fit_study(
    study: Study,
    home: Path,
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    report: bool,
    tell: Tell,
    warn: Tell,
) -> Fit:
    """`study` was resolved for its tests. `warn` hears the doubts about both, before any evaluation."""
    if not study.fit:
        raise InputError(
            f"{study.name}: it has nothing to fit; give an input its bounds, as in {{ fit = [0, 1] }}, and "
            'name the tests, as in [fit] data = "tests.csv"'
        )
    if folder and (folder / SUMMARY_FILE).exists():
        raise InputError(f"{folder}: it holds a run; give the fit a folder of its own")
    campaign = checked_campaign(study)
    for warning in dict.fromkeys([*study.warnings, *campaign.remarks.warnings]):
        warn(warning)
    others = earlier_fits(home, study.name) if folder else []
    found = fit_campaign(campaign, folder, others, workers, scheduler, tell)
    if folder:
        os.chdir(home)
        found._keep(folder, report)
    return found


def checked_campaign(study: Study) -> Campaign:
    campaign = campaign_of(study)
    campaign.remarks.warnings += check_model(campaign.rig)
    return campaign


def fit_campaign(
    campaign: Campaign,
    folder: Path | None,
    others: Sequence[Path],
    workers: int | None,
    scheduler: Any,
    tell: Tell,
) -> Fit:
    rig = campaign.rig
    follow_fits(campaign, [*filter(None, [folder]), *others])
    while True:
        with open_backend(rig.parts, workers, scheduler) as backend:
            try:
                return Fit(FitRecord(calibrate(campaign, backend, folder, others, tell)))
            except Overruled as found:
                overrule(rig, found, "fit", tell)
