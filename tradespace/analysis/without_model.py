"""A run's study with a lab in place of its model, so that a surrogate needs no solver and runs no code."""

from dataclasses import replace
from pathlib import Path

from tradespace.runs.run import Run
from tradespace.study.definition import Study
from tradespace.study.fitting import FITTED
from tradespace.study.loading import resolve
from tradespace.study.operating_cases import inputs_of_cases
from tradespace.study.units.columns import Column


def study_without_model(run: Run) -> Study:
    if run.study:
        return run.study
    summary, tables = run.summary, run.summary.study
    base = summary.operating.base
    declared = {*tables["inputs"], *tables.get("derived", ()), *inputs_of_cases(tables)}
    units = {
        name: f"delta_{column.unit}" if column.difference and column.unit in ("degC", "degF") else column.unit
        for name, column in summary.columns.items()
        if column.unit and not column.case and _is_the_models(column, base(name), declared)
    }
    kept = ("inputs", "derived", "objectives", "constraints", "operating_cases", FITTED)
    document = {key: tables[key] for key in kept if key in tables}
    search = {key: tables["search"][key] for key in ("seed", "samples") if key in tables["search"]}
    study = resolve(document | {"model_units": units, "search": search}, Path(), summary.name)
    # Only the models knew their own limits, and which of them a constraint belongs to.
    limits = [bound for bound in summary.bounds if bound.kind == "limit"]
    bounds = summary.bounds if summary.system else (*limits, *study.bounds)
    return replace(study, bounds=tuple(bounds), columns=study.columns | summary.columns)


def _is_the_models(column: Column, base: str, written: set[str]) -> bool:
    """The study gives its other columns their units itself. That of a link is one more output here."""
    if column.role == "derived":
        return base not in written
    return column.role == "output" or (column.role == "input" and column.name in written)
