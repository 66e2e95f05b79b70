"""A fit as one JSON document, in declared units."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from tradespace.analysis.calibration.record import FitRecord


def fit_document(record: FitRecord, warnings: Sequence[str], folder: Path | None) -> dict[str, Any]:
    """What is not known is None."""
    campaign, solution = record.campaign, record.calibration.solution
    names = [each.name for each in record.parameters]
    columns = [each.column for each in record.parameters]
    columns += [column for own in record.residuals for column in (own.column, *record.varied(own))]
    return {
        "study": campaign.rig.name,
        "folder": folder and str(folder),
        "data": campaign.origin,
        "parameters": {
            each.name: {
                "value": each.value,
                "error": _known(each.error),
                "interval": list(each.interval),
                "start": each.start,
                "at_bound": bool(each.at_bound),
            }
            for each in record.parameters
        },
        "correlations": {
            name: dict(zip(names, row, strict=True))
            for name, row in zip(names, record.correlations.tolist(), strict=True)
        },
        "residuals": {
            own.column.name: {
                "count": len(own.values),
                "rms_before": _known(own.rms_before),
                "rms": own.rms,
                "error": _known(own.typical_error),
                "stated": own.is_stated,
            }
            for own in record.residuals
        },
        "measurements": list(_measurements(record)),
        "starts": {"made": solution.starts, "agreeing": solution.agreeing},
        "calls": record.calibration.calls,
        "warnings": list(warnings),
        "notes": campaign.remarks.notes,
        "units": {column.name: column.unit for column in columns},
    }


def _measurements(record: FitRecord) -> Iterator[dict[str, Any]]:
    for own in record.residuals:
        figures = {"measured": own.measured.values, "predicted": own.predicted, "residual": own.values}
        lists = {key: values.tolist() for key, values in (figures | {"error": own.scatter}).items()}
        conditions = {column.name: values.tolist() for column, values in record.varied(own).items()}
        for position, row in enumerate(own.measured.rows.tolist()):
            yield {
                "row": record.campaign.places[row],
                "output": own.column.name,
                **{key: _known(values[position]) for key, values in lists.items()},
                "conditions": {name: values[position] for name, values in conditions.items()},
            }


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
