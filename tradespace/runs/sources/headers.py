"""The unit that each source gives each of a study's columns."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tradespace.errors import InputError
from tradespace.runs.store.formats import read_summary
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Floats
from tradespace.study.inputs.vectors import vector_name
from tradespace.tables.records.ratings import truths

from .naming import is_folder, origin_of
from .tables import holds_labels, needed_columns, read_results


class Header(NamedTuple):
    origin: str
    #: The column's name, which for a vector or an operating case has brackets.
    entry: str
    unit: str
    #: In that unit. A run folder's are not read.
    values: Floats
    is_folder: bool = False

    def __str__(self) -> str:
        return f"in {self.unit} in {self.origin}" if self.unit else f"without a unit in {self.origin}"


def read_headers(study: Study) -> dict[str, list[Header]]:
    """By the name that `[model_units]` would use, and in an order that the sources' own does not change."""
    found = defaultdict(list)
    for source in study.start_from:
        for header in _of_folder(study, source) if is_folder(source) else _of_table(study, source):
            found[study.operating.base(header.entry)].append(header)
    return {name: sorted(own, key=lambda x: (x.unit, x.origin)) for name, own in found.items()}


def _measured(study: Study) -> list[str]:
    return [*(name for name in study.inputs if not holds_labels(study, name)), *needed_columns(study)]


def _of_table(study: Study, source: object) -> list[Header]:
    table, names = read_results(study, source), _measured(study)
    names += [x.name for x in table.columns if x.name != vector_name(x.name) in names]
    headers = []
    for name in dict.fromkeys(names):
        if column := table.find(name):
            values = np.empty(0)
            # A cell that cannot be read is refused with its row, where the study needs it.
            with suppress(InputError):
                values = column.numbers(strict=False)
            values = values[~np.isnan(values)]
            # Over a column of words, (Y/N) is no unit.
            if len(values) or (column.unit and not truths(column.text)):
                headers.append(Header(origin_of(source), name, column.unit, values))
    return headers


def _of_folder(study: Study, folder: Path) -> list[Header]:
    stored = read_summary(folder)
    columns = [stored.columns[name] for name in _measured(study) if name in stored.columns]
    return [Header(origin_of(folder), x.name, x.unit or x.display, np.empty(0), True) for x in columns]
