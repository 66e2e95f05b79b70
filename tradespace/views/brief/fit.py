"""What a brief says of the fit that its design rests on."""

from collections.abc import Sequence

from tradespace.analysis.calibration.reach import untested
from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.settings import fitted_values
from tradespace.names import joined
from tradespace.runs.summary import Summary
from tradespace.study.fitting import FITTED

from .cases import for_case
from .parts import Note

_MOST_IN_SHORT = 3


def fit_notes(summary: Summary, cases: Sequence[Recommendation]) -> list[Note]:
    if not (values := [f"{name} {text}" for name, text in fitted_values(summary).items()]):
        return []
    start = f"Fitted to {summary.study[FITTED].get('source', 'tests')}"
    notes = [Note("Fit", f"{start}: {joined(values)}.", short=f"{start}: {joined(values, _MOST_IN_SHORT)}.")]
    outside = [(x, list(own.values())) for x in cases if x.printed and (own := untested(summary, x.printed))]
    for place, (found, inputs) in enumerate(outside):
        said = [
            for_case(
                found,
                cases,
                f"The design lies outside the conditions that were tested: {joined(inputs, most)}.",
            )
            for most in (None, _MOST_IN_SHORT)
        ]
        others = f" That holds for {len(outside) - 1} more of the designs." * (len(outside) > 1)
        notes.append(Note("Untested", said[0], short="" if place else said[1] + others))
    return notes
