"""Where to refine, and with how many picks, once a given design has beaten the search's own samples.

Such a design may sit in a valley far narrower than anything that a fit to the whole space can show.
"""

import numpy as np

from tradespace.search.space.cube import Space
from tradespace.study.inputs.variables import Floats

from .box import Box
from .history import History, Origin, Rows, usable

#: In shares of the ranges. Below the least, the region has done its work.
_FIRST_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 0.02, 1e-5, 0.25
#: After a gain the radius grows to this many times the step that made it. After none it shrinks.
_GROWTH, _SHRINKAGE = 3.0, 0.6
#: The region is judged each time that this many more of its results are in.
_ROUND = 4
#: Its share of the picks while it gains more than the others do, and otherwise.
_LEADING_SHARE, _TRAILING_SHARE = 0.75, 0.25
#: It trails after this many rounds with no gain, or after one whose gain is this share of its greatest.
_PATIENCE, _SLIGHT = 3, 0.01
#: The most designs of a front that are considered for the centre.
_CONTENDERS = 32
#: On a front: after so many times the opening's samples, the share of the span by which a design must lead.
_LEAD = (1, 4), (1.0, 0.2)


class TrustRegion:
    def __init__(self, space: Space, history: History, opening: int, rng: np.random.Generator) -> None:
        """`opening` is the size of the search's first sample."""
        self._space, self._history, self._opening, self._rng = space, history, opening, rng
        self._radius, self._share, self._owed = _FIRST_RADIUS, _LEADING_SHARE, 0.0
        self._centre = self._judged = self._failures = 0
        self._greatest_gain = 0.0
        #: Whether it has most of the picks at present.
        self.leads = False

    def claim(self, count: int, objectives: Floats) -> tuple[Box, int] | None:
        """The box, and how many of the next `count` picks belong in it. `objectives` are every row's."""
        history, self.leads = self._history, False
        sampled = history.origins == Origin.WHOLE_SPACE
        if sampled.all() or sampled.sum() < self._opening // 2:
            return None
        if (history.origins[self._judged :] == Origin.REGION).sum() >= _ROUND:
            self._judge(objectives)
        order, size = history.best_first(objectives)
        leaders = order[: max(size, 1)]
        leaders = leaders[np.isfinite(history.violation[leaders])]
        # An open region follows a lone leader whoever found it, since that is often in the same valley.
        contenders = leaders if self._judged and size < 2 else leaders[~sampled[leaders]]
        if not len(contenders) or self._radius < _LEAST_RADIUS:
            return None
        if not (self._judged or self._stand_apart(objectives, contenders, np.flatnonzero(sampled))):
            return None
        self._judged = self._judged or len(history)
        self._centre = self._outstanding(objectives, contenders, leaders)
        box = Box(self._space, history.points[self._centre], self._radius)
        if not box.free.any():
            return None
        claimed, self._owed = divmod(self._owed + self._share * count, 1)
        self.leads = self._share == _LEADING_SHARE
        return (box, int(claimed)) if claimed else None

    def _stand_apart(self, objectives: Floats, given: Rows, sampled: Rows) -> bool:
        """Any good design is on a front, so there it takes a wide lead to show what the samples miss."""
        needed = np.interp(len(sampled) / self._opening, *_LEAD)
        return objectives.shape[1] == 1 or self._gains(objectives, given, sampled).max() >= needed

    def _outstanding(self, objectives: Floats, contenders: Rows, leaders: Rows) -> int:
        """A design of the front, most often one that the others come least near to."""
        if len(contenders) == 1:
            return int(contenders[0])
        drawn = self._rng.permutation(contenders)[:_CONTENDERS]
        margins = [self._gains(objectives, row[None], leaders[leaders != row])[0] for row in drawn]
        return int(drawn[(margins * self._rng.random(len(drawn))).argmax()])

    def _judge(self, objectives: Floats) -> None:
        history = self._history
        new = np.arange(self._judged, len(history))
        gains = self._gains(objectives, new, np.arange(self._judged))
        own = history.origins[new] == Origin.REGION
        if gain := gains[own].max():
            step = abs(history.points[new[own][gains[own].argmax()]] - history.points[self._centre]).max()
            self._radius = np.clip(_GROWTH * step, self._radius, min(_GROWTH * self._radius, _MOST_RADIUS))
            self._failures = 0 if gain > _SLIGHT * self._greatest_gain else _PATIENCE
        else:
            self._radius *= _SHRINKAGE
            self._failures += 1
        trails = self._failures >= _PATIENCE or gains[~own].max(initial=0) > gain
        self._share = _TRAILING_SHARE if trails else _LEADING_SHARE
        self._judged, self._greatest_gain = len(history), max(self._greatest_gain, gain)

    def _gains(self, objectives: Floats, rows: Rows, rivals: Rows) -> Floats:
        """How far each row is beyond the rivals' front or, if none is feasible, their least violation."""
        violation = np.where(self._history.inside, self._history.violation, np.inf)
        if (least := violation[rivals].min()) > 0:
            return (1 - violation[rows] / least).clip(0)
        spans = [np.ptp(own[usable(own)]) if usable(own).any() else 0 for own in objectives[violation == 0].T]
        leads = objectives[rivals[violation[rivals] == 0]] - objectives[rows, None]
        margins = (leads / [span or 1 for span in spans]).max(axis=2).min(axis=1)
        return np.where(violation[rows] == 0, margins.clip(0), 0)
