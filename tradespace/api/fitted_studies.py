"""A study with its inputs fitted, for the commands that design with them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from tradespace.analysis.calibration.carrying import fitted_study
from tradespace.analysis.calibration.record import FitRecord
from tradespace.errors import InputError
from tradespace.names import joined
from tradespace.runs.fitting.execution import finished_fit
from tradespace.runs.fitting.folder import default_fit_folder, earlier_fits
from tradespace.runs.fitting.reading import campaign_of
from tradespace.runs.preparation import run_folders
from tradespace.runs.store.folder import FIT
from tradespace.runs.store.formats import SUMMARY_FILE, read_summary
from tradespace.study.definition import Study
from tradespace.study.resolving import resolve

from .fit_result import Fit
from .fitting import Tell, checked_campaign, fit_campaign


def fit_for_run(
    study: Study,
    home: Path,
    out: Path | None,
    stored: bool,
    workers: int | None,
    scheduler: Any,
    tell: Tell,
    is_overruled: bool,
) -> Fit:
    """A run that is `stored` and has no `out` shares the folder that `tradespace fit` uses.

    An `out` that holds a run on another fit is refused before a new fit is paid for, unless that run's engine
    was overruled.
    """
    campaign = checked_campaign(_for_tests(study))
    folder = out / FIT if out else default_fit_folder(home, study.name) if stored else None
    others = _earlier(study, home if folder else None)
    has_run = out and (out / SUMMARY_FILE).exists() and read_summary(out).counts.evaluations
    if folder and has_run and not is_overruled and not finished_fit(campaign, [folder, *others]):
        raise InputError(
            f"{out}: it holds results of a different fit, or of none (the model, the tests or the bounds "
            "differ); give a new --out, or none"
        )
    found = fit_campaign(campaign, folder, others, workers, scheduler, tell)
    for note in found.notes:
        tell(note)
    return found


def with_fit(study: Study, found: Fit) -> Study:
    return fitted_study(study, found._record, [f"the fit: {text}" for text in found.warnings])


def stored_or_starting(study: Study, home: Path) -> Study:
    """Where no fit is stored, the study warns of that."""
    if (folders := _earlier(study, home)) and (
        stored := finished_fit(campaign_of(_for_tests(study)), folders)
    ):
        return with_fit(study, Fit(FitRecord(stored)))
    said = (
        f"{joined(list(study.unknowns), 4)}: the starting value stands in, since there is no fit to the "
        "present model and tests. `tradespace fit` makes one."
    )
    return replace(study, warnings=(*study.warnings, said))


def _earlier(study: Study, home: Path | None) -> list[Path]:
    """The fits of the runs that it starts from, and those under its own name."""
    return [*(run / FIT for run in run_folders(study)), *(earlier_fits(home, study.name) if home else ())]


def _for_tests(study: Study) -> Study:
    return resolve(study.document, study.folder, study.name, study.models, for_tests=True)
