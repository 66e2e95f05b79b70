"""The stage that keeps a model from being called twice with the same inputs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tradespace.evaluation.facts import Memory, call_key, design_keys
from tradespace.evaluation.observations import CHEAP_SECONDS
from tradespace.evaluation.rows import Rows

from .call import Call
from .stage import Deliver, Gathered, Stage

#: A quick model's calls are forgotten beyond this many, which bounds the memory.
_MOST_QUICK_CALLS = 200_000


@dataclass(eq=False)
class _Request:
    rows: Rows
    keys: np.ndarray
    deliver: Deliver


class Once(Stage):
    """Designs that differ only in what another model gets share one call, even while it is under way."""

    def __init__(self, call: Call, arguments: Sequence[str]) -> None:
        self.inner, self._queue, self._arguments = [Gathered(call)], call.queue, arguments
        self._memory = call.log.memory if call.log else Memory()
        self._asked: set[int] = set()
        self._waiting: list[_Request] = []

    def submit(self, rows: Rows, deliver: Deliver) -> None:
        if self._queue.is_cheap:
            self.inner[0].submit(rows, deliver)
            return
        is_quick = (self._queue.observations.seconds_each or 0) < CHEAP_SECONDS
        if is_quick and not self._waiting and len(self._memory) > _MOST_QUICK_CALLS:
            self._memory.clear()
        keys = design_keys(rows, call_key(self._arguments, rows.values))
        firsts = np.sort(np.unique(keys, return_index=True)[1])
        new = [row for row in firsts[~self._memory.has(keys[firsts])] if int(keys[row]) not in self._asked]
        self._asked.update(keys[new].tolist())
        request = _Request(rows, keys, deliver)
        self._waiting.append(request)

        def remember(answered: Rows) -> None:
            own = keys[answered.ids]
            self._memory.add(own, answered)
            self._asked.difference_update(own.tolist())
            self._answer(self._waiting)

        if new:
            self.inner[0].submit(rows.renumbered().take(new), remember)
        self._answer([request])

    def _answer(self, requests: Sequence[_Request]) -> None:
        for request in tuple(requests):
            if (known := self._memory.has(request.keys)).any():
                answered = request.rows.take(known).with_results(self._memory.results(request.keys[known]))
                request.rows, request.keys = request.rows.take(~known), request.keys[~known]
                if known.all():
                    self._waiting.remove(request)
                request.deliver(answered)
