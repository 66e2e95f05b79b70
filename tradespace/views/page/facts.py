"""What a page states about a run's study, as text."""

import base64
import io
from dataclasses import dataclass
from typing import Any

from tradespace.analysis.settings import case_table, input_text, is_fixed, stated_bounds
from tradespace.runs.run import Run
from tradespace.runs.summary import Summary
from tradespace.views.convergence import ending_in_words, other_notes

from .columns import clipped

MOST_FAILURES = 10
_MOST_NOTES = 40


@dataclass(frozen=True)
class StudyLine:
    name: str
    value: str
    description: str = ""
    #: Such as "assumed" or "limit".
    tag: str = ""


def system_image(summary: Summary) -> dict[str, str]:
    """As an image, in which no name can be markup."""
    from tradespace.views.plots.system import system_figure

    assert summary.system
    figure, image = system_figure(summary.name, summary.system, len(summary.operating)), io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    flows = (f"{flow.giver} to {flow.taker}: {', '.join(flow.names)}" for flow in summary.system.flows)
    return {
        "source": f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}",
        "text": clipped(f"What feeds what. From {'; from '.join(flows)}.", 4000),
    }


def study_facts(run: Run) -> dict[str, Any]:
    summary = run.summary
    varied = [
        name
        for name, setting in summary.study["inputs"].items()
        if not is_fixed(setting) or (isinstance(setting, dict) and name not in summary.bases)
    ]
    inputs = {
        name: StudyLine(
            name,
            clipped(input_text(summary, name)),
            clipped(summary.column(name).description, 200),
            summary.bases.get(name, ""),
        )
        for name in summary.study["inputs"]
    }
    return {
        "summary": summary,
        "cases": case_table(cases, summary.column) if (cases := summary.study.get("operating_cases")) else [],
        "links": [
            StudyLine(
                f"{block.name}.{link.name}", f"= {clipped(link.source)}", " → ".join(link.conversion or ())
            )
            for block in (summary.system.models if summary.system else ())
            for link in block.links
            if link.kind == "formula" or link.conversion or (link.source != link.name and link.kind == "link")
        ],
        "objectives": [
            StudyLine(name, direction, summary.column(name).description)
            for name, direction in summary.objectives.items()
        ],
        "bounds": [
            StudyLine(
                bound.subject(summary.column(bound.name)),
                bound.stands_for or bound.requirement(summary.column(bound.name)),
                "" if bound.stands_for else bound.description,
                bound.kind,
            )
            for bound in stated_bounds(summary)
        ],
        "derived": [
            StudyLine(name, f"= {clipped(text)}") for name, text in summary.study.get("derived", {}).items()
        ],
        "varied": [inputs[name] for name in varied],
        "unsourced": [setting for setting in inputs.values() if setting.tag],
        "fixed": [setting for name, setting in inputs.items() if name not in varied and not setting.tag],
        "failures": [(clipped(reason, 2000), count) for reason, count in run.failures[:MOST_FAILURES]],
        "search_notes": [
            clipped(note, 2000) for note in (ending_in_words(run), *other_notes(run)[:_MOST_NOTES])
        ],
    }
