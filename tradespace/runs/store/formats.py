"""Reading and writing summary.json, and reading the folders of earlier formats as if they were of this one.

Those recorded less, so what they left out is inferred here, from names and messages, and nowhere else.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradespace.errors import InputError
from tradespace.evaluation.rows import BOOKKEEPING, FAILURE, PLACE, SOURCE, Fault, Source
from tradespace.files import write_text
from tradespace.runs.summary import FORMAT_VERSION, FORMULAS_OF_MEANS, Summary
from tradespace.study.inputs.vectors import vector_name

from .parts import damaged
from .tables import ORIGIN_HEADER

SUMMARY_FILE = "summary.json"


def write_summary(folder: Path, summary: Summary) -> None:
    write_text(folder / SUMMARY_FILE, summary.model_dump_json(indent=2) + "\n")


def read_summary(folder: Path) -> Summary:
    path = folder / SUMMARY_FILE
    if not path.exists():
        fault = f"it has no {SUMMARY_FILE}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder}: not a run folder: {fault}; name one that `tradespace run` wrote")
    try:
        data = json.loads(path.read_bytes())
        written = int(data["format_version"])
        if written <= FORMAT_VERSION:
            for migrate in (_from_format_1, _from_format_2)[written - 1 :]:
                data = migrate(data)
            return Summary.model_validate(data)
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise damaged(folder, f"{SUMMARY_FILE} cannot be read") from None
    raise InputError(
        f"{folder}: its format_version is {written}, newer than this release reads ({FORMAT_VERSION}); "
        "upgrade tradespace"
    )


def _from_format_1(data: dict[str, Any]) -> dict[str, Any]:
    """It did not record how the model was called, so any row that could have come from a batch may have."""
    settings = data["study"].get("evaluation", {})
    alone = settings.get("vectorized") is False or "timeout" in settings
    alone = alone or any("one design a call" in note for note in data.get("notes", ()))
    return data | {"calling": None if alone else "batches"}


def _from_format_2(data: dict[str, Any]) -> dict[str, Any]:
    """Its columns did not know their roles, and its formulas were worked out after repeats were averaged."""
    study, columns = data["study"], data["columns"]
    repeated = study.get("evaluation", {}).get("repeats", 1) > 1
    roles = dict.fromkeys(data["inputs"], ("input", "")) | dict.fromkeys(
        study.get("derived", ()), ("derived", "")
    )
    for name in data["objectives"].keys() - study["objectives"].keys():
        roles[name] = "statistic", name.rpartition("_")[0]
    for name in (name for name, entry in study["constraints"].items() if "probability" in entry):
        roles[f"{name}_probability"] = roles[f"{name}_robust_margin"] = "statistic", name
    for name in columns if repeated else ():
        roles.setdefault(f"{name}_error", ("standard error", name))
    for name, column in columns.items():
        column["role"], column["of"] = roles.get(name) or roles.get(vector_name(name)) or ("output", "")
    if repeated and study.get("derived"):
        return data | {"formulas_of_means": True, "notes": [*data["notes"], FORMULAS_OF_MEANS]}
    return data


def with_types(table: pa.Table, summary: Summary) -> pa.Table:
    """Whole rows of a run's table, with the failure and source that formats 1 and 2 did not store."""
    present = table.column_names
    if SOURCE in present and not table[SOURCE].null_count:
        return table
    silent = np.ones(len(table), bool)
    for name in present:
        is_ours = name in BOOKKEEPING or (name == ORIGIN_HEADER and summary.sources_hash)
        if not is_ours and name not in summary.inputs and summary.column(name).role == "output":
            silent &= table[name].is_null(nan_is_null=True).to_numpy()
    failed, infeasible = (silent & pc.equal(table["status"], x).to_numpy() for x in ("failed", "infeasible"))
    lacking = pc.starts_with(table["reason"], "the model returned no output").to_numpy()
    faults = np.full(len(table), None)
    faults[infeasible], faults[failed] = Fault.BARRED.value, Fault.ERROR.value
    faults[failed & lacking] = Fault.MISSING_OUTPUT.value
    # It is not known which rows were copied, nor whether a folder that they came from had them from a table.
    sources = np.full(len(table), Source.COPIED if summary.reused else Source.EVALUATED, np.int8)
    inferred = {FAILURE: pa.array(faults, pa.string())}
    if summary.sources_hash and ORIGIN_HEADER in present:
        sources[pc.not_equal(table[ORIGIN_HEADER], "").to_numpy()] = Source.IMPORTED
        inferred[PLACE] = table[ORIGIN_HEADER]
    columns = dict(zip(present, table.columns, strict=True))
    for name, values in (inferred | {SOURCE: pa.array(sources)}).items():
        columns[name] = (
            pc.if_else(table[SOURCE].is_null(), values, table[name]) if name in present else values
        )
    return pa.table(columns)
