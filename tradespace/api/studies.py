"""Getting a study ready for any command that may call its model."""

import os
import sys
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located
from tradespace.runs.sources.header_units import with_header_units
from tradespace.study.definition import Study
from tradespace.study.parts import Part
from tradespace.study.spread import spread_of_inputs

from .sources import HoldsRun, run_of


def to_standard_error(text: str) -> None:
    print(text, file=sys.stderr)


def starting_from(study: Study, sources: Any, home: Path) -> Study:
    listed = list(sources) if isinstance(sources, list | tuple) else [] if sources is None else [sources]
    for position, source in enumerate(listed):
        if isinstance(source, HoldsRun):
            if run_of(source).folder is None:
                raise InputError(
                    "start_from: that run was not stored; give it a folder, or pass its evaluations"
                )
            source = run_of(source).folder
        listed[position] = (home / source).resolve() if isinstance(source, str | os.PathLike) else source
    return with_header_units(replace(study, start_from=(*study.start_from, *listed)) if listed else study)


def with_stored_fit(study: Study, home: Path) -> Study:
    """For a command that makes no fit of its own."""
    if not study.fit:
        return study
    from .fitted_studies import stored_or_starting  # SciPy's solvers are slow to import

    return stored_or_starting(study, home)


def with_model_checked(study: Study) -> Study:
    return replace(study, warnings=(*study.warnings, *check_model(study)))


def check_model(study: Study) -> list[str]:
    """Let each model refuse, or warn of, the inputs that the study sets and the outputs that it needs."""
    warnings = []
    for part in study.parts:
        defaults = {name: declared.default for name, declared in part.model.inputs.items()}
        touched = [
            name
            for name, source in part.arguments.items()
            if source in study.uncertain
            or source not in study.fixed
            or study.fixed[source] != defaults.get(name)
        ]
        touched = [name for name in touched if not _comes_with_a_part(study, part, name)]
        own_names = {f"model_{name}": name for name in part.arguments if part.name}
        needed = [own_names.get(name, name) for name in study.needed_from(part)]
        with located(f"models.{part.name}") if part.name else nullcontext():
            warnings += part.model.check(touched, needed)
        if part.model.placeholders:
            warnings += part.model.check_values(spread_of_inputs(study, part))
    return warnings


def _comes_with_a_part(study: Study, part: Part, name: str) -> bool:
    """A deck that takes what it needs from a catalogue has not forgotten the part's name or other columns."""
    taken = {part.arguments.get(placeholder) for placeholder in part.model.placeholders}
    families = ({key, *catalogue.columns} for key, catalogue in study.catalogues.items())
    source = part.arguments[name]
    return source not in taken and any(source in family and family & taken for family in families)
