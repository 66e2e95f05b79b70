"""`eval`: trying one design, which is how a model or a study is debugged."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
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
    print_table,
    say,
    warn,
)

from .model_argument import ProblemOrStudy, load_model, names_a_study, warn_before_running

if TYPE_CHECKING:
    from tradespace.models.protocol import Model
    from tradespace.study.definition import Study
    from tradespace.study.goals.bounds import Bound
    from tradespace.study.units.columns import Column

#: Up to this many operating cases stand side by side.
_WIDEST = 8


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
    _print_design(design, shown, columns, {}, problem_limits(model))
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
    _print_design(
        design,
        _plain_names(study, design, shown),
        study.columns,
        remarks,
        study.bounds,
        _by_case(study, design, shown),
    )
    if design["status"] == "infeasible" and not any(
        x in design for name in study.needed_outputs for x in study.operating.columns_of(name, design)
    ):
        say("The inputs alone break a constraint, so the model was not run.")
    if has_folder:
        say(f"The files that the program read and wrote are in {folder}")
    return design["status"]


def _plain_names(study: Study, design: Mapping[str, Any], names: list[str]) -> list[str]:
    """Those with one value for the design, and every searched input."""
    cases = study.operating
    plain = (x for x in names if not cases.case_of(x) or x in study.searched)
    return [x for x in plain if not (cases.is_summary(x, design) and _is_empty(design[x]))]


def _by_case(study: Study, design: Mapping[str, Any], names: list[str]) -> list[Sequence[Any]]:
    """A table of what differs between the operating cases, turned so that it is narrow."""
    from tradespace.study.units.columns import column_of
    from tradespace.units import pretty

    cases, rows = study.operating, dict[str, list[Any]]()
    for name in (x for x in design if cases.case_of(x) and (x in names or x in study.fixed)):
        column, plain = column_of(study.columns, name), name.replace(f"[{cases.case_of(name)}]", "")
        rows.setdefault(plain, [plain, pretty(column.display)]).append(_shown(column, design[name]))
    differing = [row for row in rows.values() if len({*map(str, row[2:])}) > 1 or row[0] not in design]
    table: list[Sequence[Any]] = [["In each operating case", "Unit", *cases.names], *differing]
    return list(zip(*table, strict=True)) if len(cases) > max(len(differing), _WIDEST) else table


def _is_empty(value: Any) -> bool:
    return value is None or value != value


def _shown(column: Column, value: Any) -> Any:
    return value if value is None or isinstance(value, str) else column.shown(value)


def _print_design(
    design: Mapping[str, Any],
    names: list[str],
    columns: Mapping[str, Column],
    remarks: Mapping[str, str],
    bounds: Iterable[Bound],
    by_case: Sequence[Sequence[Any]] = (),
) -> None:
    from tradespace.study.goals.bounds import broken_bounds
    from tradespace.study.units.columns import column_of
    from tradespace.units import pretty

    rows = []
    for name in names:
        if name not in ("status", "reason"):
            column = column_of(columns, name)
            rows.append(
                [
                    name,
                    _shown(column, design[name]),
                    pretty(column.display),
                    remarks.get(name, column.description),
                ]
            )
    print_table(["Name", "Value", "Unit", ""], rows)
    if len(by_case) > 1:
        say()
        print_table(by_case[0], by_case[1:])
    say(f"\nStatus: {design['status']}" + (f": {design['reason']}" if design["status"] == "failed" else ""))
    known = {name: value for name, value in design.items() if value is not None}
    for bound in broken_bounds(bounds, known):
        say(f"  {bound.describe_miss(column_of(columns, bound.name), known)}")
