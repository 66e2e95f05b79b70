"""What a study's own text says of a column: the units that it writes, and the numbers that have none."""

from collections.abc import Iterator, Mapping
from typing import Any

from tradespace.study.definition import Study
from tradespace.study.formulas.formula import Formula
from tradespace.study.units.undeclared import is_percentage
from tradespace.units import split_quantity

#: The keys of an entry that hold no amount of its column.
_NO_AMOUNTS = ("size", "when", "probability", "operating_cases", "formula", "catalogue", "sheet", "labels")


def is_stated(study: Study, name: str) -> bool:
    """Whether `[model_units]` or a model says what unit it is in."""
    return name in study.document.get("model_units", {}) or any(x.model.declares_units for x in study.parts)


def written_units(study: Study, name: str) -> list[str]:
    shown = study.document.get("units", {}).get(name)
    return [unit for unit in (shown, *(unit for _, unit in _amounts(study, name))) if unit]


def bare_numbers(study: Study, name: str) -> list[float]:
    """In its range, limits, worth and the like."""
    return [number for number, unit in _amounts(study, name) if not unit]


def formulas_of(study: Study, name: str) -> list[Formula]:
    """Those that read it, at any remove."""
    return [x for x in study.wiring.formulas.values() if x.name != name and name in study.lineage([x.name])]


def has_bare_numbers(study: Study, formula: Formula) -> bool:
    """In its text, where one may convert a unit by hand, or in the limits on it."""
    leaves = formula.syntax.leaves.values()
    return any(x.kind == "number" and not x.unit for x in leaves) or any(bare_numbers(study, formula.name))


def _amounts(study: Study, name: str) -> Iterator[tuple[float, str]]:
    document = study.document
    score, cases = document.get("score", {}), document.get("operating_cases", {})
    tables = [
        *(document.get(key, {}) for key in ("inputs", "constraints")),
        *(score.get(key, {}) for key in ("worth", "scales")),
        document.get("search", {}).get("target", {}),
        *document.get("baselines", {}).values(),
        *(x.get("inputs", x) for x in (cases.values() if isinstance(cases, Mapping) else ()) if _is_table(x)),
    ]
    for table in filter(_is_table, tables):
        for key, entry in table.items():
            if study.operating.base(key) == name:
                yield from _amounts_in(entry)


def _is_table(entry: Any) -> bool:
    return isinstance(entry, Mapping)


def _amounts_in(entry: Any) -> Iterator[tuple[float, str]]:
    if isinstance(entry, Mapping):
        for key, value in entry.items():
            # A margin or a tolerance in % is a share of the limit, whatever the column is in.
            is_share = key in ("margin", "tolerance") and is_percentage(value)
            if key not in _NO_AMOUNTS and not is_share:
                yield from _amounts_in(value)
    elif isinstance(entry, list | tuple):
        for value in entry:
            yield from _amounts_in(value)
    elif isinstance(entry, str):
        yield from filter(None, [split_quantity(entry)])
    elif isinstance(entry, int | float) and not isinstance(entry, bool):
        yield float(entry), ""
