"""What each column of a sheet of tests is: a condition of the test, a measurement, or neither."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from tradespace.errors import InputError, located, suggestion, unknown
from tradespace.names import as_sentence, find_name, name_key
from tradespace.study.definition import Study
from tradespace.study.goals.entries import names_a_column
from tradespace.study.inputs.vectors import vector_name
from tradespace.study.mentions import with_full_names
from tradespace.study.parts import Part
from tradespace.tables.records.reader import RecordTable, TableColumn


class Names:
    """What a test may set and measure: the study's name for each, by every name that it goes by."""

    def __init__(self, study: Study) -> None:
        results = [name for name, x in study.columns.items() if x.role in ("output", "derived")]
        #: A model's input that something else feeds in the study, with the model and its own name for it.
        self.sockets: dict[str, tuple[Part, str]] = {}
        aliases: dict[str, list[str]] = {}
        for part in study.parts:
            results += (
                [] if part.name else [x for x in part.model.returns() or () if x not in study.input_names]
            )
            for output, outlets in part.outlets.items():
                aliases[f"{part.name}.{output}"] = [outlets[-1].column]
            for argument in part.arguments if part.name else ():
                full = f"{part.name}.{argument}" + "_in" * (argument in part.outlets)
                if full in study.input_names:
                    aliases.setdefault(argument, []).append(full)
                else:
                    self.sockets[full] = part, argument
        self.inputs = {name: name for name in (*sorted(study.input_names), *self.sockets)}
        self.results = {name: name for name in results if name not in self.inputs}
        for alias, (name, *others) in aliases.items():
            if not (others or alias in self.inputs or alias in self.results):
                (self.inputs if name in self.inputs else self.results)[alias] = name

    @property
    def all(self) -> list[str]:
        return [*self.inputs, *self.results]


@dataclass
class Roles:
    """By the study's names."""

    conditions: dict[str, TableColumn] = field(default_factory=dict)
    #: The entries of `[fit] inputs` and `errors`. An error may be a column.
    held: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, Any] = field(default_factory=dict)
    measured: dict[str, TableColumn] = field(default_factory=dict)
    #: The times or positions at which series were measured.
    along: dict[str, TableColumn] = field(default_factory=dict)
    #: Empty columns, and those of text that nothing uses.
    unused: list[TableColumn] = field(default_factory=list)

    @property
    def used(self) -> dict[str, TableColumn]:
        return self.conditions | self.measured | self.along


def roles_of(study: Study, names: Names, table: RecordTable) -> Roles:
    assert study.fit
    roles, errors = Roles(), _in_full(study, study.fit.errors)
    with located("fit.ignore"):
        aside = [_column(table, name) for name in study.fit.ignore]
    for key, entry in errors.items():
        with located(f"fit.errors.{key}"):
            errors[key] = _column(table, entry) if names_a_column(entry) else entry
    aside += [entry for entry in errors.values() if isinstance(entry, TableColumn)]
    roles.unused += [x for x in table.columns if x.is_empty and x not in aside]
    with located(table.source):
        if not len(table):
            raise InputError("it has no tests; add a row for each")
        _sort_columns(study, names, [x for x in table.columns if x not in aside and not x.is_empty], roles)
    for key, value in _in_full(study, study.fit.inputs).items():
        with located(f"fit.inputs.{key}"):
            if not (name := names.inputs.get(key) or (key if key in study.derived else "")):
                raise unknown("input", key, names.inputs)
            if name in roles.used:
                raise InputError(f"{table.source} has a column for it too; remove one or the other")
            _check_settable(study, name)
        roles.held[name] = value
    # One entry or case goes before the plain name of them all.
    for key, entry in sorted(errors.items(), key=lambda each: "[" in each[0]):
        name = names.results.get(key, key)
        if not (own := [x for x in roles.measured if name in (x, study.operating.base(x))]):
            raise InputError(
                f"fit.errors.{key}: the tests do not measure it; {suggestion(key, roles.measured)}"
            )
        roles.errors |= dict.fromkeys(own, entry)
    return roles


def _in_full(study: Study, entries: Mapping[str, Any]) -> dict[str, Any]:
    return dict(with_full_names({"models": study.document.get("models"), "units": entries})["units"])


def _column(table: RecordTable, name: str) -> TableColumn:
    if not (column := table.find(name)):
        raise unknown("column", name, (other.name for other in table.columns))
    return column


def _sort_columns(study: Study, names: Names, columns: list[TableColumn], roles: Roles) -> None:
    found: dict[str, TableColumn] = {}
    for column in columns:
        with located(f"column '{column.header}'"):
            if not (name := _name_of(study, names, column)):
                roles.unused.append(column)
            elif (first := found.setdefault(name, column)) is not column:
                raise InputError(f"'{first.header}' is {name} too; put a repeated test in a row of its own")
    for name, column in found.items():
        if any(study.series.get(study.operating.base(x)) == name for x in found if vector_name(x) == x):
            roles.along[name] = column
        elif name in names.inputs:
            with located(f"column '{column.header}'"):
                _check_settable(study, name)
            roles.conditions[name] = column
        else:
            roles.measured[name] = column
    for name in roles.measured:
        along = study.series.get(study.operating.base(name))
        if along and vector_name(name) == name and along not in roles.along:
            raise InputError(f"{name} is a series, so it needs a column '{along}' to say where each point is")
    if not roles.measured:
        remedy = suggestion("", names.results) if names.results else "head one with an output's name"
        raise InputError(f"none of its columns is a measured output; {remedy}")


def _name_of(study: Study, names: Names, column: TableColumn) -> str:
    """Empty for text that is no slip for a name. A number is never passed over: it may be a condition."""
    known = names.inputs | names.results
    for written in (column.header, column.name):
        if name := _spelt(written, known):
            return known[name]
    # An entry of a vector, or the result in one operating case.
    base = study.operating.base(column.name)
    if base != column.name and (name := _spelt(base, names.results)):
        return names.results[name] + column.name[len(base) :]
    close = get_close_matches(name_key(column.name), list(map(name_key, known)), 1, 0.8)
    if 2 * len(column.rows_with_words) > sum(map(bool, column.text)) and not close:
        return ""
    model, to_ignore = study.parts[0].model, f'add ignore = ["{column.name}"] under [fit]'
    if not study.outline and model.returns() is None and (not close or model.mentions(column.name)):
        return column.name
    remedies = [f"To leave it out, {to_ignore}."]
    if any(part.model.open_inputs for part in study.parts):
        remedies.append("If it is an input, give it a value under [inputs] too.")
    if unread := [part.name for part in study.parts if part.name and part.model.returns() is None]:
        remedies.append(
            f"If it is an output of {unread[0]}, list it in outputs = [...] under [models.{unread[0]}]."
        )
    nearest = as_sentence(suggestion(column.name, known))
    raise InputError(f"it is no input or output of the study; {nearest} {' '.join(remedies)}")


def _spelt(written: str, known: Iterable[str]) -> str:
    """The exact name, or else the only one that is spelt alike."""
    with suppress(InputError):
        return find_name(written, known, "column")
    return ""


def _check_settable(study: Study, name: str) -> None:
    if study.operating.columns_of(name, study.unknowns):
        raise InputError(f"{name} is to be fitted, so no test can set it; remove one or the other")
    for owner, catalogue in study.catalogues.items():
        if name in catalogue.columns:
            raise InputError(f"{name} comes from the catalogue; give the part, as {owner}")
