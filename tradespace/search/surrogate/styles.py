"""What each pick looks for. The picks take these styles in turn, so that no one weakness decides a search."""

from typing import Literal, NamedTuple

from tradespace.study.inputs.variables import Floats

from .history import History

#: Wide picks go on at their full rate until more than this many in a row have missed the front.
_PATIENCE = 1
#: Scouts are sent out until the results are this many times the opening.
_SCOUTING = 2.5


class Style(NamedTuple):
    #: Where a gradient search for one more candidate starts, and how far it may move on each axis.
    start: Literal["leader", "promising", "anywhere"] | None = None
    reach: float = 1.0
    #: That search improves one objective at any cost to the others.
    one_objective: bool = False
    #: Stays near the best designs, where the predictions hold best.
    local: bool = False
    #: Counts gains out to the worst values seen, which lengthens the front or finds another piece of it.
    wide: bool = False
    #: Multiplies the standard deviations of the objectives.
    doubt: float = 1.0
    #: Moves a design along the front to where little has been tried, since a piece may be missing there.
    scout: bool = False


_CYCLE = (
    Style("leader", one_objective=True, wide=True),
    Style("leader", reach=0.15, local=True),
    Style("promising"),
    Style(local=True),
    Style("anywhere", one_objective=True, wide=True),
    Style("leader", reach=0.04, local=True),
    Style(),
    Style(local=True),
)
_SCOUT = Style(scout=True, wide=True, doubt=5.0)


class Styles:
    def __init__(self, opening: int) -> None:
        self._opening = opening
        self._wide_picks: list[Floats] = []
        self._rested = 0

    def next(self, turn: int, history: History, roams: bool) -> Style:
        """`turn` counts the designs so far. A pick `roams` where others are refining the best designs."""
        cycle = [style for style in _CYCLE if not (roams and style.local)]
        style = cycle[turn % len(cycle)]
        if turn % 4 == 2 and len(history) < _SCOUTING * self._opening and history.best_first()[1] > 1:
            return _SCOUT
        if not style.wide:
            return style
        due = self._rested >= self._misses(history) - _PATIENCE
        self._rested = 0 if due else self._rested + 1
        return style._replace(wide=due)

    def note(self, style: Style, pick: Floats) -> None:
        if style.wide and not style.scout:
            self._wide_picks.append(pick)

    def _misses(self, history: History) -> int:
        """How many of the latest wide picks, in a row, were evaluated and are not on the front."""
        order, size = history.best_first()
        misses = 0
        for pick in reversed(self._wide_picks):
            same = (history.points == pick).all(axis=1)
            if same[order[:size]].any():
                break
            misses += int(same.any())
        return misses
