"""The design that a question is about."""

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import CASE, Design, TradeSpace, designs_in
from tradespace.errors import InputError
from tradespace.names import joined


def chosen_design(space: TradeSpace, name: str | None = None, case: int | None = None) -> tuple[str, Design]:
    """A letter of the shortlist or a design's number, with a label. By default, the recommended design."""
    run, typed = space.run, (name or "A").strip().upper().removeprefix("DESIGN").strip()
    if run is None:
        raise InputError(f"{space.name}: this is a question for a run's model, and a table has none")
    if typed.isdecimal():
        if int(typed) >= run.summary.counts.evaluations or (rows := run.rows([int(typed)])).empty:
            raise InputError(f"--design: the run has no design {typed}")
        return f"design {typed}", designs_in(rows.assign(**{CASE: run.case_numbers(rows.index)}))[0]
    found = Recommendation(space, next(iter(space.top_designs), 0) if case is None else case)
    letters = {each.letter: each for each in found.options}
    if name is None and found.nearest:
        return "nearest miss", found.nearest
    if not letters:
        raise InputError(f"{space.name}: there is no design to start from. {found.sentence}")
    if typed not in letters:
        raise InputError(
            f"--design: give a design's number, or a letter of the shortlist: {joined([*letters])}"
        )
    if typed == "A" and found.printed:
        return "recommended", found.printed
    return f"design {typed}", chosen_design(space, str(letters[typed].index))[1]
