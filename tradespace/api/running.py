"""`tradespace.run` and `tradespace.load`."""

import logging
import os
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from tradespace.analysis.scoring.fronts import recommended_rows, shown_front
from tradespace.errors import DoubtfulInput
from tradespace.evaluation.backends.local import open_backend
from tradespace.evaluation.witness import Overruled
from tradespace.models.tidying import working_folder
from tradespace.runs.engines import follow_engines, overrule
from tradespace.runs.execution import Progress, Setting
from tradespace.runs.launch import Launch
from tradespace.runs.preparation import in_stored_order, run_folders
from tradespace.runs.run import Run, load_run
from tradespace.runs.store.folder import FIT, FRONT_FILE, RESULTS, numbered_folders
from tradespace.study.definition import Study
from tradespace.study.loading import StudySource, load_study
from tradespace.tables.writing import write_table

from .result import Result
from .studies import starting_from, with_model_checked
from .views import write_views

PathLike = str | os.PathLike[str]


def run(
    study: StudySource,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    report: bool = True,
    start_from: PathLike | Sequence[Any] = (),
    retry_failed: bool = False,
) -> Result:
    """Run a study, or carry on with one that was interrupted. Inputs that are marked `fit` are fitted first.

    Args:
        study: The path of a study file, the name of a built-in study, or a dict shaped like the file.
        out: A folder to store the run in, and to resume it from. Without one the run stays in memory.
        workers: How many local processes evaluate the model.
        scheduler: The address of a Dask scheduler, or a client, to evaluate the model on a cluster.
        report: False skips the plot and the page that are written into `out`, and the few evaluations that
            round the recommended design for them.
        start_from: Run folders of the same model and tables of results (files or DataFrames), in addition
            to those under `[search] from`. Their rows cost no budget.
        retry_failed: Evaluate the stored designs that failed again.

    Returns:
        The evaluations and the ranked front. The front is empty if no design is feasible.

    Raises:
        InputError: The study, a file or the cluster cannot be used. The message says what to change.
        ModelError: The model failed on every design.

    Example:
        >>> import tradespace
        >>> def box(side):
        ...     return {"area": 2 * side**2 + 4 / side}
        >>> study = {
        ...     "problem": box,
        ...     "inputs": {"side": {"range": [0.5, 2], "step": 0.1}},
        ...     "objectives": {"area": "minimize"},
        ... }
        >>> tradespace.run(study).front[["side", "area"]].values.tolist()
        [[1.0, 6.0]]
    """
    with working_folder() as home:
        checked = with_model_checked(starting_from(load_study(study), start_from, home))
        for warning in checked.warnings:
            warnings.warn(warning, DoubtfulInput, stacklevel=2)
        folder = None if out is None else home / out
        tell = logging.getLogger("tradespace").warning
        warn = partial(warnings.warn, category=DoubtfulInput, stacklevel=4)
        finished, _ = run_study(
            checked, home, folder, workers, scheduler, report, tell=tell, warn=warn, retry_failed=retry_failed
        )
        return Result(finished)


def run_study(
    study: Study,
    home: Path,
    out: Path | None,
    workers: int | None,
    scheduler: Any,
    report: bool,
    *,
    tell: Callable[[str], None],
    warn: Callable[[str], None] | None = None,
    retry_failed: bool = False,
    stored: bool = False,
    printed: bool = False,
    progress: Progress | None = None,
) -> tuple[Run, int]:
    """Returns the run, and how many of its designs were already stored.

    A run that is `stored` and has no `out` goes to its default folder. The brief of a `printed` one is shown
    whether or not it gets a page.
    """
    folders = [out] if out else numbered_folders(home / RESULTS, study.name) * stored
    given, folder, overruled, fit = study, out, set[str](), None
    warn = warn or (lambda text: tell(f"warning: {text}"))
    follow_engines(study, named=[*filter(None, [out]), *run_folders(study)], earlier=folders)
    while True:
        # A fit on an engine that turns out to be wrong is made again too.
        if given.fit:
            from .fitted_studies import fit_for_run, with_fit  # SciPy's solvers are slow to import

            fit = fit_for_run(given, home, out, stored, workers, scheduler, tell, bool(overruled))
            study = with_fit(given, fit)
            for warning in (each for each in study.warnings if each not in given.warnings):
                warn(warning)
        study = in_stored_order(study, folders)
        with open_backend(study.parts, workers, scheduler) as backend:
            setting = Setting(
                backend, recommended_rows, retry_failed=retry_failed, progress=progress, tell=tell
            )
            setting.warn = warn
            setting.has_brief, setting.overruled = printed or (report and out is not None), overruled
            launch = Launch(study, setting, home, workers, identified=stored or out is not None)
            folder = folder or (launch.default_folder() if stored else None)
            try:
                with launch.into(folder) as (finished, reused):
                    if folder:
                        os.chdir(home)
                        write_table(shown_front(finished), folder / FRONT_FILE)
                        if fit:
                            fit._keep(folder / FIT, report)
                        if report:
                            write_views(finished, folder)
                return finished, reused
            except Overruled as found:
                overruled |= launch.model_hashes
                overrule(study, found, "run", tell)


def load(folder: PathLike) -> Result:
    """Open a run folder, finished or not. None of its content is executed.

    Args:
        folder: A folder that `run` wrote, with this release or an earlier one.

    Example:
        >>> import tempfile, tradespace
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = tradespace.run("transmission_line", folder, report=False)
        ...     tradespace.load(folder).units["mass"]
        'kg'
    """
    return Result(load_run(Path(folder).absolute()))
