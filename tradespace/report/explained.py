"""What `explain` stored with a run, arranged for the page."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from ..explanation import views
from ..explanation.findings import Index, read_findings
from ..explanation.sentences import NEGLIGIBLE, driver_sentence
from ..runs.run import Run

#: Of sentences in a section, and of rows in a table.
MOST_LINES = 400
MOST_DRIVERS = 10


def explanation(run: Run) -> dict[str, Any] | None:
    """None where the run has no findings, or has changed since they were made."""
    findings = read_findings(run)
    if findings is None:
        return None
    return {
        "findings": findings,
        "drivers": [
            {"sentence": driver_sentence(output, indices), "bars": _largest(indices)}
            for output, indices in findings.drivers.sensitivity.items()
        ],
        "prices": _capped(views.price_blocks(findings, run.summary)),
        "uncertainty": _capped(views.uncertainty_blocks(findings, run.summary)),
    }


def _largest(indices: Mapping[str, Index]) -> list[tuple[str, Index]]:
    ordered = sorted(indices.items(), key=lambda item: -item[1].total)
    return [item for item in ordered[:MOST_DRIVERS] if item[1].total >= NEGLIGIBLE]


def _capped(blocks: Iterable[views.Block]) -> list[views.Block]:
    whole = list(islice(filter(None, blocks), MOST_LINES + 1))
    kept = [block if isinstance(block, str) else block[:MOST_LINES] for block in whole[:MOST_LINES]]
    return kept if kept == whole else [*kept, "`tradespace explain` prints the rest."]
