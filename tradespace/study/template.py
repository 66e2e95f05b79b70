"""The commented study that `tradespace new` writes."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from tradespace.files import read_toml, shipped_files
from tradespace.models.definition import Choice, Input, PlainInput
from tradespace.models.protocol import Model, Reference

from .schema import DEFAULT_BUDGET
from .units.declarations import declared_column

_INPUT_HELP = """\
# An input that is not named keeps its default. A bare number is in the model's own unit.
#   fixed       x = "20 mm"
#   searched    x = { range = ["1 mm", "5 cm"] }, also with scale = "log", step = "1 mm" or integer = true
#               x = { choices = ["steel", "brass"] }
#               x = { labels = ["316 L", "304 L"] }, for choices that look like quantities
#               x = { catalogue = "motors.csv" }, for one row of a table of parts
#   an array    x = { range = [1, 9], size = 30 }
#   sometimes   x = { range = [4, 40], when = { cooling = "passive" } }
#   tied        x = { formula = "2 * width" }
#   stepped     x = { each = [1, 2, 5] }, for a separate search at each value
#   uncertain   x = { value = 0.8, uniform = [0.7, 0.9] }, or normal = [mean, standard deviation]
#   fitted      x = { fit = [0.5, 1.0] }, to the tests that [fit] data = "tests.csv" names"""
_SEARCH_HELP = """\
# method: auto, surrogate (for a slow model), gradient, nsga2, nsga3, smsemoa, tpe, grid, sobol or lhs.
# budget: the most evaluations to spend.
# Also time_limit = "8 h", and from = ["results/first", "tests.xlsx"] to start from earlier results."""
_SCORE_HELP = """\
# To choose among the best designs, give amounts that are worth the same to you:
# worth = { a = "20 kg", b = "1 %" }.
# Or give weights = { a = 2 }, with scales = { a = { best = "10 kg", worst = "60 kg" } }."""
_FURTHER_TABLES = """\
# [derived]  # columns that are worked out from others
# cost_per_watt = "cost / power"

# [baselines.current]  # a design to start from and to compare with: a value for each searched input
# x = "20 mm"

# [evaluation]
# timeout = "20 min"  # for each design
# repeats = 5  # to average a noisy model
# files = ["prices.csv"]  # more files that the model reads
# asynchronous = true  # to keep every worker busy when run times differ
# keep = "front"  # which of a program's working folders to store"""


def study_template(model: Model, reference: Reference) -> str:
    """Starts from the problem's shipped study where there is one, so that the file runs as it stands."""
    shipped = shipped_files().get(reference) if isinstance(reference, str) else None
    start = read_toml(shipped) if shipped else dict(model.study_defaults)
    offered = model.suggestions
    objectives = offered.get("objectives") or {next(iter(model.outputs), "an_output"): "minimize"}
    search = {"method": "auto", "budget": DEFAULT_BUDGET, "seed": 1} | start.get("search", {})
    lines = [
        *(line for remark in model.remarks for line in _comment(remark)),
        *_problem_lines(reference),
        "",
        *_model_unit_lines(model),
        "[inputs]",
        _INPUT_HELP,
        *_input_lines(model.inputs, start.get("inputs", {}), offered.get("inputs", {})),
        "",
        '[objectives]  # "minimize" or "maximize"',
        *_comment(
            f"Outputs: {', '.join(model.outputs)}"
            if model.outputs
            else "Name any key that the model returns."
        ),
        *_entries(start.get("objectives", objectives)),
        "",
        '[constraints]  # as in x = { min = 0, max = "20 mm" }, { equals = 1 } or { max = "other_column" }',
        *_entries(start.get("constraints", {})),
        "",
        "[search]",
        _SEARCH_HELP,
        *_entries(search),
        "",
        "[score]",
        _SCORE_HELP,
        *_entries(start.get("score", {})),
        "",
        '[units]  # how a column is shown, as in x = "mm"',
        *_entries(start.get("units", {})),
        "",
    ]
    for table in ("derived", "baselines", "evaluation"):
        lines += [f"[{table}]", *_entries(start[table]), ""] if table in start else []
    return "\n".join([*lines, _FURTHER_TABLES, ""])


def _comment(text: str) -> list[str]:
    return textwrap.wrap(_one_line(text), 110, initial_indent="# ", subsequent_indent="# ")


def _one_line(text: str) -> str:
    """TOML allows no control character in a comment."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


def _problem_lines(reference: Reference) -> list[str]:
    if isinstance(reference, str):
        return [f"problem = {_toml(reference)}"]
    tables = {key: value for key, value in reference.items() if isinstance(value, Mapping)}
    lines = ["[problem]", *_entries({key: reference[key] for key in reference if key not in tables})]
    for key, table in tables.items():
        lines += ["", f"[problem.{key}]", *_entries(table)]
    return lines


def _model_unit_lines(model: Model) -> list[str]:
    if model.declares_units:
        return []
    units = model.suggestions.get("model_units", {})
    return [
        '[model_units]  # what the model itself works in, as in x = "mm"; any other value reaches it in SI',
        *(["# These were read from beside the cells. Check them."] if units else []),
        *_entries(units),
        "",
    ]


def _input_lines(
    inputs: Mapping[str, Input | Choice], start: Mapping[str, Any], offered: Mapping[str, Any]
) -> Iterator[str]:
    for name, declared in inputs.items():
        remark = _one_line(declared.description) + (f" ({declared.basis})" if declared.basis else "")
        if name in start:
            line = f"{_key(name)} = {_toml(start[name])}"
        elif name in offered:
            line = f"# {_key(name)} = {_toml(offered[name])}"
            remark += f"; now {_toml(declared.default)}"
        elif isinstance(declared, Choice):
            line = f"# {_key(name)} = {_toml({'choices': list(declared.options)})}"
        elif declared.default is None:
            line = f"{_key(name)} = {{ range = [1, 10] }}  # a placeholder: set your own"
        elif isinstance(declared, PlainInput) or not (column := declared_column(name, declared)).display:
            line = f"# {_key(name)} = {_toml(declared.default)}"
        else:
            line = f'# {_key(name)} = "{column.shown(declared.default):.10g} {column.display}"'
        yield f"{line:<54}  # {remark}" if remark else line


def _entries(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_toml(value)}" for key, value in table.items()]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entries(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
