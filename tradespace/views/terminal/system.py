"""What `show` prints for linked models and operating cases, and what `run` says of each model."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

from tradespace.analysis.settings import case_table, setting_text
from tradespace.names import joined
from tradespace.runs.summary import Summary
from tradespace.study.layout import Layout
from tradespace.study.parts import Part
from tradespace.study.system.outline import CASES, INPUTS, Link
from tradespace.study.units.columns import Column, column_of
from tradespace.units import format_number, pretty
from tradespace.views.blocks import Block, Heading, TextTable

_MOST_CASES = 20


def system_document(name: str, layout: Layout) -> dict[str, Any]:
    assert layout.outline
    document = {"name": name, **asdict(layout.outline), "operating_cases": layout.resolved["operating_cases"]}
    for link in (link for model in document["models"] for link in model["links"]):
        link |= (
            {"value": layout.inputs.resolved[link["source"]]} if link["kind"] in ("value", "default") else {}
        )
    return document


def system_blocks(name: str, layout: Layout) -> Iterator[Block]:
    outline, columns = layout.outline, layout.known.columns()
    assert outline
    yield Heading(f"{name}: {layout.known.model.summary}")
    for block, part in zip(outline.models, layout.parts, strict=True):
        remarks = [f"when {block.when}"] * bool(block.when) + ["in each operating case"] * block.by_case
        yield from ("", Heading(", ".join([f"{block.name}: {block.problem}", *remarks])))
        rows = [
            [link.name, _source(link, layout, columns), _units(link, part, columns)] for link in block.links
        ]
        yield (
            [["Input", "Unit", "From"], *([name, unit, source] for name, source, unit in rows)]
            if rows
            else ""
        )
        gives = (f"{x} [{pretty(columns[x].unit)}]" if columns[x].unit else x for x in block.outputs)
        yield f"It gives {joined(list(gives)) or 'nothing that the study uses'}."
    yield ""
    for ring in outline.loops:
        yield f"The loop on {joined(ring.variables)} goes through {joined(ring.models)}."
    yield from case_blocks(layout)


def case_blocks(layout: Layout) -> Iterator[Block]:
    if cases := layout.resolved["operating_cases"]:
        table = case_table(cases, partial(column_of, layout.known.columns()))
        yield from ("", table[: _MOST_CASES + 1])
        yield f"... and {len(cases) - _MOST_CASES:,} more." * (len(cases) > _MOST_CASES)


def _source(link: Link, layout: Layout, columns: Mapping[str, Column]) -> str:
    if link.kind == "formula":
        return f"= {link.source}"
    if link.kind != "link":
        text = setting_text(layout.inputs.resolved[link.source], link.source, partial(column_of, columns))
        basis = layout.known.model.inputs[link.source].basis
        return (
            f"its default, {text}" + f", {(basis or '').upper()}" * bool(basis)
            if link.kind == "default"
            else text
        )
    if link.origin in ((INPUTS,), (CASES,)):
        return f"{link.source}, of the {link.origin[0]}"
    if not link.origin:
        return f"{link.source} = {layout.linker.formulas[link.source].text}"
    return " or ".join(f"{model}.{link.source.removeprefix(f'{model}.')}" for model in link.origin)


def _units(link: Link, part: Part, columns: Mapping[str, Column]) -> str:
    """The one that the model gets, after any that it is converted from."""
    column = columns[part.arguments[link.name]]
    is_written = link.origin in ((INPUTS,), (CASES,)) and (column.scale, column.offset) != (1, 0)
    units = link.conversion or ((column.display, column.unit) if is_written else ())
    return " → ".join(pretty(unit) or "a plain number" for unit in units) or pretty(column.unit)


def calls_table(summary: Summary) -> TextTable:
    """Empty unless the study links models."""
    ways = {"batches": "in batches", "alone": "one at a time", None: "one at a time"}
    rows = [
        [
            name,
            f"{x.calls:,}",
            format_number(1000 * x.evaluation_seconds, 2) if x.evaluation_seconds else "",
            ways[x.calling] * bool(x.calls),
        ]
        for name, x in summary.models.items()
    ]
    return [["model", "evaluations", "ms each", ""], *rows] if rows else []
