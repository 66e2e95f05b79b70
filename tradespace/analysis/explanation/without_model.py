"""A run's study with a lab in place of its model, so that a surrogate needs no solver and runs no code."""

from dataclasses import replace
from pathlib import Path

from tradespace.runs.run import Run
from tradespace.study.definition import Study
from tradespace.study.loading import resolve


def study_without_model(run: Run) -> Study:
    if run.study:
        return run.study
    summary, tables = run.summary, run.summary.study
    # The study makes these columns itself, and gives them their units.
    made = {name for name, column in summary.columns.items() if column.role not in ("input", "output")}
    units = {
        name: f"delta_{column.unit}" if column.difference and column.unit in ("degC", "degF") else column.unit
        for name, column in summary.columns.items()
        if column.unit and name not in made and (name in tables["inputs"] or name not in summary.inputs)
    }
    document = {
        key: tables[key] for key in ("inputs", "derived", "objectives", "constraints") if key in tables
    }
    search = {key: tables["search"][key] for key in ("seed", "samples") if key in tables["search"]}
    study = resolve(document | {"model_units": units, "search": search}, Path(), summary.name)
    # Only the model knew its own limits.
    limits = [bound for bound in summary.bounds if bound.kind == "limit"]
    return replace(study, bounds=(*limits, *study.bounds), columns=study.columns | summary.columns)
