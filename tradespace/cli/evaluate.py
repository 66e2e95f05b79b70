"""`eval`: trying one design, which is how a model or a study is debugged."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tradespace.errors import InputError, located
from tradespace.views.terminal.console import (
    JsonFlag,
    brief_list,
    model_output_to_stderr,
    print_blocks,
    print_json,
    say,
    warn,
)

from .model_argument import DesignName, load_model, names_a_run, names_a_study, warn_before_running

if TYPE_CHECKING:
    from tradespace.models.protocol import Model
    from tradespace.study.definition import Study
    from tradespace.study.one_design import OneDesign


def evaluate(
    problem: Annotated[str, typer.Argument(help="A model, as for `show`; a study; or a run folder.")],
    inputs: Annotated[
        list[str] | None, typer.Argument(help='Such as power="100 kW".', metavar="NAME=VALUE...")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(help="Write a copy of the workbook with this design in it.", metavar="FILE")
    ] = None,
    design: DesignName = None,
    as_json: JsonFlag = False,
) -> None:
    """Evaluate one design of a model or a study, or a run's recommended design with a change.

    An input that is not named keeps its default. If a study searches it, it takes its value in the baseline,
    or else the middle of its range. For a run, it keeps the value that was recommended.
    """
    is_run, is_study = names_a_run(problem), names_a_study(problem)
    given = dict(read_assignment(text, is_run or is_study) for text in inputs or [])
    save = save and save.absolute()
    if is_run:
        status = _try_run(Path(problem).absolute(), design, given, save, as_json)
    elif design is not None:
        raise InputError(f"--design picks a design of a run, and {problem} is not a run folder")
    else:
        status = (_try_study if is_study else _try_model)(problem, given, save, as_json)
    if save:
        (warn if as_json else say)("Saved a copy of the workbook with this design in it.")
    if status != "ok":
        raise typer.Exit(1)


def read_assignment(assignment: str, may_be_list: bool = False) -> tuple[str, Any]:
    from tradespace.study.loading import read_setting

    name, equals, text = assignment.partition("=")
    if not equals or text.lstrip().startswith("{" if may_be_list else ("[", "{")):
        raise InputError(f"'{assignment}': write name=value, in quotes if it has a space: power=\"100 kW\"")
    with located(name):
        value = read_setting(text)
    return name.strip(), _AsTyped(value, text.strip()) if may_be_list and type(value) is float else value


class _AsTyped(float):
    """A number that is still 007 or 1E5 where it names a part."""

    text: str

    def __new__(cls, value: float, text: str = "") -> _AsTyped:
        number = super().__new__(cls, value)
        number.text = text
        return number

    def __str__(self) -> str:
        return self.text


def _try_model(reference: str, given: dict[str, Any], save: Path | None, as_json: bool) -> str:
    from tradespace.api.designs import evaluate_model
    from tradespace.models.tidying import working_folder
    from tradespace.study.goals.entries import problem_limits
    from tradespace.study.units.declarations import declared_columns
    from tradespace.views.terminal.design import print_status, print_values

    with model_output_to_stderr(), working_folder():
        model = load_model(reference)
        _check_marked_units(model, given)
        design = evaluate_model(model, given).to_dict("records")[0]
        for warning in model.check(list(given), ()):
            warn(f"warning: {warning}")
        if save:
            model.save_copy({name: design[name] for name in given}, save)
    if as_json:
        print_json(design)
        return design["status"]
    columns = declared_columns(model)
    shown = [name for name in design if name in given or name not in model.inputs]
    print_values(design, shown, columns, {})
    print_status(design, columns, problem_limits(model))
    if guessed := [name for name, entry in model.inputs.items() if entry.basis and name not in given]:
        say(f"Assumed or fitted inputs: {brief_list(guessed)}. `tradespace show` gives their values.")
    return design["status"]


def _check_marked_units(model: Model, given: Mapping[str, Any]) -> None:
    """Without a study's [model_units], a quantity reaches the model in SI, whatever its cell is marked as."""
    from tradespace.units import is_coherent, split_quantity

    for name, unit in model.suggestions.get("model_units", {}).items():
        quantity = split_quantity(given[name]) if isinstance(given.get(name), str) else None
        if quantity and quantity[1] and not is_coherent(unit):
            raise InputError(
                f"{name}: its cell is marked {unit}, but {given[name]} would reach it in SI; give a bare "
                f"number in {unit}, or use a study with [model_units], as `tradespace new` writes"
            )


def _evaluated(study: Study, chosen: OneDesign, save: Path | None) -> tuple[dict[str, Any], Path | None]:
    """With the folder that a program's files are left in."""
    from tradespace.api.designs import evaluate_design
    from tradespace.runs.store.folder import RESULTS

    if save and study.operating:
        raise InputError(
            "a workbook holds one operating case; give eval the workbook itself, with that case's inputs"
        )
    if save:
        study.model.save_copy(chosen.arguments(study), save)
    # Always a new folder: the last one may hold someone's edits.
    folders = (Path(RESULTS, "eval", f"{study.name}-{number}") for number in count(1))
    folder = next(path for path in folders if not path.exists())
    design = evaluate_design(study, chosen.each, chosen.values, folder if study.model.uses_folder else None)
    return design, folder if folder.is_dir() else None


def _try_run(source: Path, name: str | None, given: dict[str, Any], save: Path | None, as_json: bool) -> str:
    from tradespace.analysis.explanation.origin import study_of
    from tradespace.analysis.questions.answering import cost_sentence
    from tradespace.analysis.questions.what_if import predicted, what_if
    from tradespace.analysis.trade_space.sources import run_space
    from tradespace.analysis.without_model import study_without_model
    from tradespace.models.tidying import working_folder
    from tradespace.runs.run import load_run
    from tradespace.views.terminal import what_if as view
    from tradespace.views.terminal.design import print_status

    run, result, folder, label = load_run(source), None, None, ""
    space, summary = run_space(run), run.summary
    with model_output_to_stderr(), working_folder():
        is_called = bool(save) or (summary.has_model and bool(given))
        study = study_of(run, warn) if is_called else study_without_model(run)
        asked = what_if(space, study, name, given)
        if save or (is_called and asked.is_changed):
            if not summary.is_quick:
                warn(cost_sentence(summary, study.evaluations_per_design))
            result, folder = _evaluated(study, asked.changed, save)
        elif asked.is_changed:
            result, label = predicted(run, asked)
    original = view.plain(space, asked.original)
    design = result or original
    if as_json:
        extras = {"original": original, "predicted": bool(label)}
        print_json(design | extras | ({"working_folder": str(folder.absolute())} if folder else {}))
        return design["status"]
    print_blocks(view.page(space, asked, result if asked.is_changed else None, label))
    print_status(design, study.columns, study.bounds, " (predicted)" * bool(label))
    if folder:
        say(f"The files that the program read and wrote are in {folder}")
    return design["status"]


def _try_study(source: str, given: dict[str, Any], save: Path | None, as_json: bool) -> str:
    from tradespace.api.studies import with_stored_fit
    from tradespace.models.tidying import working_folder
    from tradespace.study.loading import load_study
    from tradespace.study.one_design import one_design
    from tradespace.views.terminal.design import print_status, print_study_values

    with model_output_to_stderr(), working_folder() as home:
        study = with_stored_fit(load_study(source), home)
        warn_before_running(study)
        chosen = one_design(study, given)
        design, folder = _evaluated(study, chosen, save)
    if as_json:
        print_json(design | ({"working_folder": str(folder.absolute())} if folder else {}))
        return design["status"]
    remarks = {name: origin for name, origin in chosen.origins.items() if design[name] is not None}
    remarks |= {name: "does not apply to this design" for name in given if design.get(name, "") is None}
    remarks |= study.model.readings(folder) if folder and not study.is_linked else {}
    shown = [name for name in design if name in chosen.origins or name not in study.fixed]
    print_study_values(study, design, shown, remarks)
    print_status(design, study.columns, study.bounds)
    if design["status"] == "infeasible" and not any(
        study.operating.columns_of(x, design) for x in study.needed_outputs
    ):
        say("The inputs alone break a constraint, so the model was not run.")
    if folder:
        say(f"The files that the program read and wrote are in {folder}")
    return design["status"]
