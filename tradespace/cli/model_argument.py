"""How commands name a model or a study, and what they say of it before it runs."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tradespace.views.terminal.console import model_output_to_stderr, warn

if TYPE_CHECKING:
    from tradespace.models.protocol import Model
    from tradespace.study.definition import Study
    from tradespace.study.layout import Layout

_MODELS = "A built-in problem's name, model.py:name, package.module:name or a workbook"
ProblemName = Annotated[str, typer.Argument(help=f"{_MODELS}.")]
ProblemOrStudy = Annotated[str, typer.Argument(help=f"{_MODELS}; or a study.")]
DesignName = Annotated[
    str | None,
    typer.Option(
        help="In place of the recommended one: a letter of the shortlist, or a number.", metavar="A"
    ),
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", help="Override a key, as in search.seed=2.", metavar="KEY=VALUE")
]


def names_a_study(name: str) -> bool:
    """A built-in name that is both a problem and a study means the problem."""
    from tradespace.files import shipped_files
    from tradespace.models.discovery import installed_problems

    return name.lower().endswith(".toml") or (
        name in shipped_files() and name not in installed_problems().names
    )


def names_a_run(name: str) -> bool:
    """A folder that has a built-in's name is written as a path, such as ./wire."""
    from tradespace.files import shipped_files
    from tradespace.models.discovery import installed_problems

    return os.path.isdir(name) and name not in shipped_files() and name not in installed_problems().names  # noqa: PTH112


def load_model(reference: Any, folder: Path = Path()) -> Model:
    from tradespace.models.discovery import find_model
    from tradespace.models.tidying import working_folder

    with model_output_to_stderr(), working_folder():
        return find_model(reference, folder)


def load_layout(study: str) -> tuple[str, Layout]:
    """With the study's name."""
    from tradespace.models.tidying import working_folder
    from tradespace.study.loading import load_layout

    with model_output_to_stderr(), working_folder():
        return load_layout(study)


def warn_before_running(study: Study) -> Study:
    """Returns it with its models' warnings."""
    from tradespace.api.studies import with_model_checked

    for line in study.readings:
        warn(line)
    study = with_model_checked(study)
    for line in study.warnings:
        warn(f"warning: {line}")
    return study
