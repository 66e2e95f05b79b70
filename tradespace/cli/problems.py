"""`list`, `show` and `new`: getting to know a problem."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tradespace.errors import InputError, located
from tradespace.views.terminal.console import (
    JsonFlag,
    print_blocks,
    print_json,
    print_table,
    say,
    warn,
)

from .model_argument import ProblemName, ProblemOrStudy, load_layout, load_model, names_a_study

if TYPE_CHECKING:
    from tradespace.models.definition import Choice, Input
    from tradespace.models.protocol import Model

_EXAMPLES = "examples"


def _study_document(name: str) -> tuple[dict[str, Any], Path]:
    from tradespace.files import read_toml, shipped_files

    path = shipped_files().get(name, Path(name))
    with located(name):
        return read_toml(path), path.parent


def list_all(as_json: JsonFlag = False) -> None:
    """List the built-in problems, studies and scorecards."""
    from tradespace.files import read_toml, shipped_files
    from tradespace.models.discovery import installed_problems
    from tradespace.study.schema import names_a_model

    listing: dict[str, list[dict[str, str]]] = {"problems": [], "studies": [], "scorecards": []}
    for name in sorted(installed_problems().names):
        try:
            summary = load_model(name).summary
        except InputError as error:
            summary = str(error)
        listing["problems"].append({"name": name, "summary": summary})
    for name, path in shipped_files().items():
        summary = path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        listing["studies" if names_a_model(read_toml(path)) else "scorecards"].append(
            {"name": name, "summary": summary}
        )
    if as_json:
        print_json(listing)
        return
    for (kind, entries), command in zip(listing.items(), ("show", "run", "score"), strict=True):
        print_table(
            [kind.capitalize(), f"To {command} one: tradespace {command} NAME"],
            [list(entry.values()) for entry in entries],
        )
        say()


def show(problem: ProblemOrStudy, as_json: JsonFlag = False) -> None:
    """Show a model's inputs, outputs, units, limits and source, or what feeds what in a study."""
    if not names_a_study(problem):
        _show_model(load_model(problem), as_json)
        return
    document, folder = _study_document(problem)
    if "models" in document:
        _show_system(problem, as_json)
        return
    # The rest of the study may still be unfinished.
    with located(problem):
        if "problem" not in document:
            raise InputError("it has no `problem`, so there is no model to show")
        model = load_model(document["problem"], folder)
    _show_model(model, as_json)
    if "operating_cases" in document and not as_json:
        from tradespace.views.terminal.system import case_blocks

        say()
        print_blocks(case_blocks(load_layout(problem)[1]))


def _show_system(study: str, as_json: bool) -> None:
    from tradespace.views.terminal.system import system_blocks, system_document

    name, layout = load_layout(study)
    for line in layout.known.notes.warnings:
        warn(f"warning: {line}")
    if as_json:
        print_json(system_document(name, layout))
    else:
        print_blocks(system_blocks(name, layout))


def _show_model(model: Model, as_json: bool) -> None:
    from tradespace.study.goals.entries import problem_limits
    from tradespace.study.units.declarations import declared_columns
    from tradespace.units import pretty

    if as_json:
        tables = {
            key: {n: asdict(x) for n, x in getattr(model, key).items()}
            for key in ("inputs", "outputs", "limits")
        }
        remarks = {"remarks": list(model.remarks)} if model.remarks else {}
        print_json({"name": model.name, "summary": model.summary, "source": model.source} | tables | remarks)
        return
    columns = declared_columns(model)
    say(f"{model.name}: {model.summary}" if model.summary else model.name, bold=True)
    if model.source:
        say(f"Source: {model.source}")
    rows = []
    for name, declared in model.inputs.items():
        default = "" if declared.default is None else columns[name].format(declared.default)
        rows.append([name, pretty(columns[name].unit), default, _describe_input(declared, columns[name])])
    if rows:
        say()
        print_table(["Input", "Unit", "Default", "Description"], rows)
    if model.outputs:
        say()
        rows = [[name, pretty(output.unit), output.description] for name, output in model.outputs.items()]
        print_table(["Output", "Unit", "Description"], rows)
    if limits := [bound for bound in problem_limits(model) if bound.name in model.limits]:
        say()
        print_table(
            ["The model holds only for", "Why"],
            [[bound.describe(columns[bound.name]), bound.description] for bound in limits],
        )
    if any(declared.basis for declared in model.inputs.values()):
        say("\nAn ASSUMED default has no source, and a FITTED one was chosen to match published results.")
    for remark in model.remarks:
        say(f"\n{remark}")


def _describe_input(declared: Input | Choice, column: Any) -> str:
    remarks = [", ".join(map(str, declared.options))] if hasattr(declared, "options") else []
    for side, relation in (("above", ">"), ("min", "≥"), ("max", "≤")):
        if getattr(declared, side, None) is not None:
            remarks.append(f"{relation} {column.format(getattr(declared, side))}")
    if declared.basis:
        remarks.append(declared.basis.upper())
    if spread := getattr(declared, "uniform", None):
        remarks.append(f"could be {column.format(spread[0])} to {column.format(spread[1])}")
    return f"{declared.description} ({'; '.join(remarks)})".strip() if remarks else declared.description


def new(
    problem: ProblemName,
    out: Annotated[Path | None, typer.Option(help="The file to write; PROBLEM.toml by default.")] = None,
) -> None:
    """Write a commented study of a model, or a copy of a built-in study or scorecard, for you to edit.

    `new examples` copies the files that the manual works with.
    """
    if problem == _EXAMPLES:
        _copy_examples(out or Path(_EXAMPLES))
        return
    from tradespace.evaluation.backends.file_watch import name_from
    from tradespace.files import parse_toml, shipped_files, write_text
    from tradespace.study.schema import names_a_model
    from tradespace.study.template import study_template

    if problem in shipped_files() and names_a_study(problem):
        path, text = out or Path(f"{problem}.toml"), shipped_files()[problem].read_text(encoding="utf-8")
    else:
        model = load_model(problem)
        if more := model.suggestions.get("problem"):
            model = load_model(more)
        path = out or Path(f"{model.name}.toml")
        reference = model.reference(lambda file: name_from(path.resolve().parent, file))
        text = study_template(model, reference or problem)
    if path.exists():
        raise InputError(f"{path} exists already; name another file with --out")
    if problem in shipped_files():
        _copy_catalogues(shipped_files()[problem].parent, text, path.parent)
    write_text(path, text)
    command = "run" if names_a_model(parse_toml(text)) else "score"
    shown = f'"{path}"' if " " in str(path) else path
    say(f"Wrote {path}. Edit it, and then {command} it with: tradespace {command} {shown}")


def _copy_examples(folder: Path) -> None:
    from importlib import resources

    from tradespace.files import replacing

    shipped = Path(str(resources.files("tradespace.examples")))
    copies = {x: folder / x.relative_to(shipped) for x in shipped.glob("[a-z]*/[a-z]*.*") if x.is_file()}
    if all(copy.exists() for copy in copies.values()):
        say(f"{folder} has the examples already, and is left as it is.")
        return
    if folder.exists():
        raise InputError(f"{folder} exists already; name another folder with --out")
    for source, copy in copies.items():
        with replacing(copy) as draft:
            draft.write_bytes(source.read_bytes())
    say(f"Wrote {folder}, which has a folder for each example.")


def _copy_catalogues(shipped: Path, study: str, folder: Path) -> None:
    """One that is there already may hold the user's own parts, and stays."""
    from tradespace.files import replacing

    for source in sorted(shipped.glob("*.csv")):
        copy = folder / source.name
        if f'"{source.name}"' in study and not copy.exists():
            with replacing(copy) as draft:
                draft.write_bytes(source.read_bytes())
            say(f"Wrote {copy}, the study's catalogue of parts.")
