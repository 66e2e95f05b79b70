"""The facts in another run's table, without that study's judgement of them."""

from pathlib import Path

import numpy as np

from tradespace.errors import InputError, located
from tradespace.evaluation.rows import CASE, INDEX, ORIGIN, PLACE, Fault, Rows, Source, is_empty
from tradespace.runs.run import Run
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study
from tradespace.study.fitting import FITTED
from tradespace.study.inputs.vectors import entry_names
from tradespace.study.operating_cases import inputs_of_cases
from tradespace.study.order import uncertain_inputs
from tradespace.study.resolving import resolve

from .sheet_units import from_sheet


def folder_rows(study: Study, run: Run, origin: str) -> Rows:
    """Each design's inputs as the model got them, and its results."""
    stored = run.summary
    _check_columns(study, stored)
    rows = run.stored_rows().renumbered()
    # These say nothing of the model: it was not called, was asked for a wrong name, or contradicted them.
    rows = rows.take(~rows.having(Fault.BARRED, Fault.MISSING_OUTPUT, Fault.DOUBTED))
    wanted = {*study.robust_columns, *(chance.share_column for chance in study.chances)}
    theirs = [name for name in rows.columns if stored.column(name).role == "statistic" and name not in wanted]
    rows = _with_idle_values(study, stored, rows.without(CASE, INDEX, ORIGIN, *theirs))
    if study.model.callable:
        rows = rows.take(~_with_short_vectors(study, rows))
    else:
        rows = rows.with_columns(_in_these_units(study, stored, rows))
    table = run.arrow_table(study.used_results(rows.columns))
    for name in study.needed_outputs:
        # A declared output that was not kept, such as an unused vector, has a column of nulls.
        held = [x for x in study.operating.columns_of(name, rows.columns) if table[x].null_count < len(table)]
        if len(rows.errors) < len(rows) and not held:
            raise InputError(f"it has no column '{name}', which this study needs")
    # Only a failure of the model carries over, and one in a scenario only to a study that has scenarios.
    silent = rows.having(Fault.ERROR)
    for name in (
        entry for output in study.needed_outputs for entry in study.operating.columns_of(output, rows.columns)
    ):
        silent &= is_empty(rows.columns[name]) | study.robust | study.is_linked
    rows.failures = {row: rows.failures[row] for row in rows.ids[silent].tolist()}
    places = rows.columns.get(PLACE, np.full(len(rows), origin, object))
    rows = rows.with_columns({PLACE: np.where(rows.source == Source.IMPORTED, places, origin)})
    # An earlier release did not mark the rows of a study with no model as measured.
    least = Source.COPIED if stored.has_model else Source.IMPORTED
    return rows.with_source(np.maximum(rows.source, least))


def _check_columns(study: Study, stored: Summary) -> None:
    def named(inputs: list[str] | tuple[str, ...], resolved: dict) -> set[str]:
        """Less the columns of a catalogue, which may gain or lose one between two studies."""
        given = {*resolved["inputs"], *inputs_of_cases(resolved)}
        return {name for name in inputs if study.operating.base(name) in given}

    if other := {*stored.operating.names} ^ {*study.operating.names}:
        raise InputError(f"only one of the two studies has the operating case '{min(other)}'")
    if other := named(stored.inputs, stored.study) ^ named(study.inputs, study.resolved):
        raise InputError(f"its model was given other inputs; only one of the two studies has '{min(other)}'")
    for name, column in study.columns.items():
        unit = stored.units.get(name)
        if (
            column.unit
            and unit
            and unit != column.unit
            and name not in study.derived
            and study.model.callable
        ):
            raise InputError(f"its {name} is in {unit}, but this study takes the model to use {column.unit}")


def _in_these_units(study: Study, stored: Summary, rows: Rows) -> dict[str, np.ndarray]:
    """Measurements are the same in any unit, as a model's numbers are not."""
    converted = {}
    for name, values in rows.columns.items():
        theirs, own = stored.column(name), study.columns.get(study.operating.base(name))
        if own and own.role != "derived" and theirs.unit != own.unit and values.dtype.kind in "iuf":
            # A share is stored as a fraction, and only its display says that it is one.
            numbers, unit = (values, theirs.unit) if theirs.unit else (theirs.shown(values), theirs.display)
            with located(f"its {name}"):
                converted[name] = from_sheet(study, name, numbers, unit)
    return converted


def _with_short_vectors(study: Study, rows: Rows) -> np.ndarray:
    """Their missing entries look like NaNs that the model returned, so it must be asked again."""
    short = np.zeros(len(rows), bool)
    for name in study.vector_outputs:
        if len(entries := entry_names(name, rows.columns)) > 1:
            short |= ~is_empty(rows.columns[entries[0]]) & is_empty(rows.columns[entries[-1]])
    return short


def _with_idle_values(study: Study, stored: Summary, rows: Rows) -> Rows:
    """With what that study gave the model where the table is empty."""
    tables = stored.study
    if not any(isinstance(entry, dict) and "when" in entry for entry in tables["inputs"].values()):
        return rows
    kept = (
        "model_units",
        "inputs",
        "derived",
        "objectives",
        "constraints",
        "units",
        "models",
        "loops",
        "operating_cases",
        FITTED,
    )
    document = {key: tables[key] for key in kept if key in tables}
    theirs = resolve(document, Path(), models=study.models)
    for name, idle in theirs.wiring.idle.items():
        if not (len(rows) and (empty := is_empty(rows.columns[name])).any()):
            continue
        entries = (x["inputs"].get(study.operating.base(name), ()) for x in (tables, theirs.resolved))
        # An earlier release gave the model an absent ingredient's lowest value, and not zero.
        if stored.has_model and len({"inactive" in entry for entry in entries}) > 1:
            rows = rows.take(~empty)
        else:
            filled = np.where(empty, idle, rows.columns[name].astype(object))
            rows = rows.with_columns({name: np.array(filled.tolist())})
    return rows


def sampling_difference(study: Study, stored: Summary) -> str:
    """Why the rows that sum up several evaluations are no facts for this study, as far as its keys show."""
    keys = [("evaluation", "repeats")]
    if study.robust:
        keys += [("search", "samples"), ("search", "seed"), *(("constraints", x.of) for x in study.chances)]
        keys += [("inputs", name) for name in (*study.uncertain, *uncertain_inputs(stored.study))]
        keys += [(FITTED, "errors"), (FITTED, "correlations")]
        keys += _formula_keys(study, [*study.robust_columns, *study.model_columns])
    if study.evaluations_per_design > 1 and stored.operating != study.operating:
        return "its rows sum up other samples than this study's: the operating cases' weights differ"
    for table, key in keys:
        if _differs(study, stored, table, key):
            return f"its rows sum up other samples than this study's: {table}.{key} differs"
    if study.robust and uncertain_inputs(stored.study) != list(study.uncertain):
        return "its rows sum up other samples than this study's: the uncertain inputs are in another order"
    lacking = [name for name in study.robust_columns if name not in stored.columns]
    return f"it has no column '{lacking[0]}', which this study needs" if lacking else ""


def same_formulas(study: Study, stored: Summary) -> list[str]:
    """The derived columns that the other study worked out in the same way."""
    return [
        name
        for name in study.derived
        if not any(_differs(study, stored, *key) for key in _formula_keys(study, [name]))
    ]


def _formula_keys(study: Study, names: list[str]) -> list[tuple[str, str]]:
    """The formulas behind these columns that vary within a design. Any other has a value to compare."""
    return [
        ("derived" if name in study.derived else "inputs", name)
        for name in study.lineage(names)
        if (sources := study.sources([name])) != [name]
        and (study.outputs_for(sources) or not study.uncertain.keys().isdisjoint(sources))
        and name not in study.robust_columns
    ]


def _differs(study: Study, stored: Summary, table: str, key: str) -> bool:
    return stored.study.get(table, {}).get(key) != study.resolved.get(table, {}).get(key)
