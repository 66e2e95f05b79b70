"""`tradespace.fit`, and the fit that comes before a run."""

import json
import logging
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradespace.analysis.calibration.carrying import fitted_study
from tradespace.analysis.calibration.record import FitRecord
from tradespace.errors import DoubtfulInput, InputError
from tradespace.evaluation.backends.local import open_backend
from tradespace.evaluation.witness import Overruled
from tradespace.files import write_text
from tradespace.models.tidying import working_folder
from tradespace.names import joined
from tradespace.runs.engines import follow_engines, overrule
from tradespace.runs.fitting.campaign import Campaign, campaign_of
from tradespace.runs.fitting.execution import calibrate, finished_fit
from tradespace.runs.fitting.folder import (
    FIT,
    FIT_PLOT_FILE,
    MODEL,
    RESULT_FILE,
    Calibration,
    default_fit_folder,
    earlier_fits,
    write_solution,
)
from tradespace.runs.preparation import run_folders
from tradespace.runs.store.formats import SUMMARY_FILE, read_summary
from tradespace.study.definition import Study
from tradespace.study.loading import StudySource, load_study
from tradespace.study.resolving import resolve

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

        def warn(text: str) -> None:
            warnings.warn(text, DoubtfulInput, stacklevel=2)

        tell = logging.getLogger("tradespace").info
        found = fit_study(checked, home, folder, workers, scheduler, report, tell, warn)
    for doubt in found._doubts:
        warn(doubt)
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
    campaign = _checked_campaign(study)
    for warning in dict.fromkeys([*study.warnings, *campaign.remarks.warnings]):
        warn(warning)
    others = earlier_fits(home, study.name) if folder else []
    found = _fit(campaign, folder, others, workers, scheduler, tell)
    if folder:
        os.chdir(home)
        keep_fit(found, folder, report)
    return found


def fit_for_run(
    study: Study, home: Path, out: Path | None, stored: bool, workers: int | None, scheduler: Any, tell: Tell
) -> Fit:
    """A run that is `stored` and has no `out` shares the folder that `tradespace fit` uses."""
    campaign = _checked_campaign(_for_tests(study))
    folder = out / FIT if out else default_fit_folder(home, study.name) if stored else None
    others = [
        *(each / FIT for each in run_folders(study)),
        *(earlier_fits(home, study.name) if folder else ()),
    ]
    return _fit(campaign, folder, others, workers, scheduler, tell)


def check_same_fit(study: Study, home: Path, out: Path) -> None:
    """A folder that holds a run on another fit is refused before a new fit is paid for."""
    if (
        (out / SUMMARY_FILE).exists()
        and read_summary(out).counts.evaluations
        and not _stored(study, home, out)
    ):
        raise InputError(
            f"{out}: it holds results of a different fit, or of none (the model, the tests or the bounds "
            "differ); give a new --out, or none"
        )


def keep_fit(found: Fit, folder: Path, with_plot: bool) -> None:
    found.folder = folder
    write_solution(folder, found._record.calibration)
    write_text(folder / RESULT_FILE, json.dumps(found.to_dict(), indent=2) + "\n")
    if with_plot:
        from tradespace.views.plots.style import save

        save(found.plot(), folder / FIT_PLOT_FILE)


def with_fit(study: Study, found: Fit) -> Study:
    return fitted_study(study, found._record, [f"the fit: {text}" for text in found.warnings])


def with_stored_fit(study: Study, home: Path) -> Study:
    """For a command that makes no fit of its own. Without a stored one, the study warns of that."""
    if not study.fit:
        return study
    if stored := _stored(study, home):
        return with_fit(study, Fit(FitRecord(stored)))
    said = (
        f"{joined(list(study.unknowns), 4)}: the starting value stands in, since there is no fit to the "
        "present model and tests. `tradespace fit` makes one."
    )
    return replace(study, warnings=(*study.warnings, said))


def _stored(study: Study, home: Path, *runs: Path) -> Calibration | None:
    folders = [*(each / FIT for each in (*runs, *run_folders(study))), *earlier_fits(home, study.name)]
    follow_engines(study, named=[], earlier=[folder / MODEL for folder in folders])
    return finished_fit(campaign_of(_for_tests(study)), folders) if folders else None


def _for_tests(study: Study) -> Study:
    return resolve(study.document, study.folder, study.name, study.models, for_tests=True)


def _checked_campaign(study: Study) -> Campaign:
    campaign = campaign_of(study)
    campaign.remarks.warnings += check_model(campaign.rig)
    return campaign


def _fit(
    campaign: Campaign,
    folder: Path | None,
    others: Sequence[Path],
    workers: int | None,
    scheduler: Any,
    tell: Tell,
) -> Fit:
    rig = campaign.rig
    follow_engines(rig, named=[], earlier=[each / MODEL for each in filter(None, [folder, *others])])
    while True:
        with open_backend(rig.parts, workers, scheduler) as backend:
            try:
                return Fit(FitRecord(calibrate(campaign, backend, folder, others, tell)))
            except Overruled as found:
                overrule(rig, found, "fit", tell)
