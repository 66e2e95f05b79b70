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
    print_json,
    say,
    warn,
)

from .model_argument import ProblemOrStudy, load_model, names_a_study, warn_before_running

if TYPE_CHECKING:
    from tradespace.models.protocol import Model


def evaluate(
    problem: ProblemOrStudy,
    inputs: Annotated[
        list[str] | None, typer.Argument(help='Such as power="100 kW".', metavar="NAME=VALUE...")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(help="Write a copy of the workbook with this design in it.", metavar="FILE")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Evaluate one design of a model or a study.

    An input that is not named keeps its default. If a study searches it, it takes its value in the baseline,
    or else the middle of its range.
    """
    is_study = names_a_study(problem)
    given = dict(_read_assignment(text, is_study) for text in inputs or [])
    save = save and save.absolute()
    status = (_try_study if is_study else _try_model)(problem, given, save, as_json)
    if save:
        (warn if as_json else say)("Saved a copy of the workbook with this design in it.")
    if status != "ok":
        raise typer.Exit(1)


def _read_assignment(assignment: str, may_be_list: bool) -> tuple[str, Any]:
    from tradespace.study.loading import read_setting

    name, equals, text = assignment.partition("=")
    if not equals or text.lstrip().startswith("{" if may_be_list else ("[", "{")):
        raise InputError(f"'{assignment}': write name=value, in quotes if it has a space: power=\"100 kW\"")
    with located(name):
        return name.strip(), read_setting(text)


def _try_model(reference: str, given: dict[str, Any], save: Path | None, as_json: bool) -> str:
    from tradespace.api.designs import evaluate_model
    from tradespace.study.goals.entries import problem_limits
    from tradespace.study.units.declarations import declared_columns
    from tradespace.views.terminal.design import print_status, print_values

    model = load_model(reference)
    _check_marked_units(model, given)
    with model_output_to_stderr():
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


def _try_study(source: str, given: dict[str, Any], save: Path | None, as_json: bool) -> str:
    from tradespace.api.designs import evaluate_design
    from tradespace.api.studies import working_folder
    from tradespace.runs.store.folder import RESULTS
    from tradespace.study.loading import load_study
    from tradespace.study.one_design import one_design
    from tradespace.views.terminal.design import print_status, print_study_values

    with model_output_to_stderr(), working_folder():
        study = load_study(source)
        warn_before_running(study)
        chosen = one_design(study, given)
        if save and study.operating:
            raise InputError(
                "a workbook holds one operating case; give eval the workbook itself, with that case's inputs"
            )
        if save:
            study.model.save_copy(chosen.arguments(study), save)
        # Always a new folder: the last one may hold someone's edits.
        folders = (Path(RESULTS, "eval", f"{study.name}-{number}") for number in count(1))
        folder = next(path for path in folders if not path.exists())
        design = evaluate_design(
            study, chosen.each, chosen.values, folder if study.model.uses_folder else None
        )
    has_folder = folder.is_dir()
    if as_json:
        print_json(design | ({"working_folder": str(folder.absolute())} if has_folder else {}))
        return design["status"]
    remarks = {name: origin for name, origin in chosen.origins.items() if design[name] is not None}
    remarks |= {name: "does not apply to this design" for name in given if design.get(name, "") is None}
    remarks |= study.model.readings(folder) if has_folder and not study.is_linked else {}
    shown = [name for name in design if name in chosen.origins or name not in study.fixed]
    print_study_values(study, design, shown, remarks)
    print_status(design, study.columns, study.bounds)
    if design["status"] == "infeasible" and not any(
        study.operating.columns_of(x, design) for x in study.needed_outputs
    ):
        say("The inputs alone break a constraint, so the model was not run.")
    if has_folder:
        say(f"The files that the program read and wrote are in {folder}")
    return design["status"]
