"""What relaxing each binding limit buys the top-ranked design, after re-optimizing."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import Floats

from .counted_model import Meter
from .findings import Price, Prices, Switch
from .holding_bounds import as_written
from .neighbourhood import Neighbourhood, OutOfBudget
from .quoted_steps import quoted_amount

# All of these are shares of a column's scale, which for a limit is usually its own value.
#: A design this near a limit touches it.
_TOUCHING = 1e-4
#: A slope is taken between relaxations of one and two of these, so that the starting design plays no part.
_STEP = 1e-3
#: Rounded outputs need a longer step, up to this.
_LARGEST_STEP = 0.02
#: A choice that switches within the first of these leaves no slope, and one within the second is mentioned.
_AT_ONCE, _SOON = 0.02, 0.1
#: A smaller gain is noise: where it grows in step with the relaxation, and otherwise.
_LEAST_STEADY_GAIN, _LEAST_GAIN = 1e-9, 1e-5
#: Two steps whose gains differ by the first of these need no check, and by more than the second are rough.
_EXACT, _STEADY = 0.005, 0.05
_RIVALS, _GRADIENTS_A_RIVAL = 3, 60
_GRADIENTS_FOR_KINKS, _MOST_KINKED_INPUTS = 500, 10
_BISECTIONS = 7
_POLISH_ROUNDS = 30


def find_prices(
    study: Study, meter: Meter, each: Mapping[str, Value], top: pd.DataFrame, table: pd.DataFrame, budget: int
) -> Prices:
    """`top` is the top-ranked design as a table of one row, and `table` holds the case's other designs."""
    row = {str(name): value for name, value in top.to_dict("records")[0].items()}
    near = Neighbourhood(study, meter, each, pd.concat([top[table.columns], table]))
    design = near.design(0) | {name: row[name] for name in study.objectives}
    gradients = budget // (study.evaluations_per_design * (int(near.real.sum()) + 1))
    pricing = _Pricing(study, near, row, gradients // near.objectives)
    start, notes = meter.spent, []
    near.allowed = start + budget * 3 // 5
    try:
        pricing.polish()
    except OutOfBudget:
        notes.append(f"{meter.ran_out} while refining the design, so a limit that binds may be missing.")
    near.allowed = start + budget
    unfinished = "every limit was priced"
    try:
        sloped = pricing.price_all()
        unfinished = "every price was tried over the step that it quotes"
        for price, group, goal in sloped:
            pricing.try_quoted_step(price, group, goal)
        unfinished = "every price was checked for a choice that would change"
        for price, group, goal in sloped if near.choices.any() else []:
            pricing.watch_for_switch(price, group, goal)
    except OutOfBudget:
        notes.append(f"{meter.ran_out} before {unfinished}.")
    if pricing.idle:
        notes.append(
            "The design is at each of these bounds, but no gain was found from relaxing that alone: "
            f"{', '.join(pricing.idle)}."
            + " A gain counts only if no other objective gets worse." * (near.objectives > 1)
            + " That was a small step; --relax tries a larger one."
        )
    real = {study.operating.base(name) for name, variable in study.searched.items() if not variable.levels}
    for bound in study.input_bounds:
        is_exact = bound.tolerance == bound.relative_tolerance == 0
        if is_exact and bound.side == "min" and real & set(study.sources(bound.names)):
            notes.append(
                f"The model may see no design off the equality on {bound.name}, so slopes across it are "
                "missing; give it a tolerance."
            )
    if not (pricing.prices or notes):
        notes.append("No constraint, limit or range end binds, so nothing has a price.")
    binding = sorted(pricing.prices, key=lambda price: (price.kind, price.limit, price.side))
    return Prices(design=design, polished=pricing.polished(), binding=binding, notes=notes)


class _Gains(NamedTuple):
    """What a first and a second step of relaxation gain, in scales of the objective."""

    step: float
    first: float
    second: float

    @property
    def mismatch(self) -> float:
        return abs(self.first / self.second - 1) if self.second > _LEAST_STEADY_GAIN else np.inf


class _Pricing:
    def __init__(self, study: Study, near: Neighbourhood, top: Mapping[str, Value], gradients: int) -> None:
        """`gradients` is how many the budget allows for each objective."""
        self._study, self._near, self._top = study, near, top
        self._rivals = min(_RIVALS, gradients // _GRADIENTS_A_RIVAL)
        self._tries_kinks = (
            gradients >= _GRADIENTS_FOR_KINKS and 1 < int(near.real.sum()) <= _MOST_KINKED_INPUTS
        )
        self._goals = range(near.objectives)
        #: The row that prices are taken at, and the objectives that every answer must match.
        self._base = 0
        self._held = near.values[0, : near.objectives].copy()
        self.prices: list[Price] = []
        self.idle: list[str] = []

    def polish(self) -> None:
        """Improve each objective in turn, with the others no worse."""
        near = self._near
        near.measure()
        for goal in self._goals:
            try:
                for _ in range(_POLISH_ROUNDS):
                    near.solve(goal, self._caps(), self._base, self._rivals)
                    gained = self._adopt_best(goal)
                    near.look_around(self._base)
                    gained |= self._adopt_best(goal)
                    if self._tries_kinks and not gained:
                        near.solve(goal, self._caps(), self._base, kinked=True)
                    if not (self._adopt_best(goal) or gained):
                        break
            finally:
                self._adopt_best(goal)

    def polished(self) -> dict[str, Value]:
        near, count = self._near, self._near.objectives
        values = near.values[self._base, :count]
        if (near.values[0, :count] - values <= _LEAST_GAIN * near.scales[:count]).all():
            return {}
        objectives = dict(zip(self._study.objectives, (values * near.signs[:count]).tolist(), strict=True))
        return near.design(self._base) | objectives

    def price_all(self) -> list[tuple[Price, list[int], int]]:
        """Slopes first, so that a small budget goes on them. Returns each with its edges and objective."""
        near, sloped, level = self._near, [], []
        for group, goal in product(list(self._groups()), self._goals):
            group.sort(key=self._precedence)
            column = group[0]
            touching = (
                near.values[self._base, column] >= -max(_TOUCHING, 10 * near.noise) * near.scales[column]
            )
            price = None
            if touching and (step := self._step(group)):
                price = self._step_price(group, goal, step)
            elif touching and near.movable[column]:
                price = self._slope(group, goal)
            if price:
                self.prices.append(price)
                sloped += [(price, group, goal)] * (price.step is None)
            else:
                level.append((group, goal, touching))
        for group, goal, touching in level:
            if price := self._excluded_choice(group, goal, touching):
                self.prices.append(price)
        priced = {price.limit for price in self.prices}
        touched = (
            self._blank(group, goal).limit
            for group, goal, touching in level
            if touching and (self._is_set(group) or near.movable[group[0]] or self._step(group))
        )
        self.idle = [name for name in dict.fromkeys(touched) if name not in priced]
        return sloped

    def _adopt_best(self, goal: int) -> bool:
        """Move to the best design known. Returns whether that gained more than noise."""
        near = self._near
        best = near.best(goal, self._caps())
        gain = 0 if best is None else self._held[goal] - near.values[best, goal]
        if best is not None and gain > 0:
            self._base, self._held[goal] = best, near.values[best, goal]
        return bool(gain > self._noise(goal))

    def _caps(self, group: list[int] | None = None, relaxation: float = 0) -> Floats:
        near = self._near
        caps = np.zeros(len(near.scales))
        # The solver aims a margin inside, so only a design that it can move needs room.
        room = 2 * near.margin * near.real.any()
        caps[: near.objectives] = self._held + room * near.scales[: near.objectives]
        caps[group or []] = relaxation
        return caps

    def _groups(self) -> Iterator[list[int]]:
        """The columns of edges that coincide, and so can only be relaxed together."""
        edges = self._near.edges
        for position, edge in enumerate(edges):
            same = [other for other in range(len(edges)) if edges[other].coincides(edge)]
            if same[0] == position:
                yield [self._near.objectives + other for other in same]

    def _precedence(self, column: int) -> float:
        """Of a vector's entries, the one nearest its bound stands for them all."""
        near = self._near
        edge = near.edges[column - near.objectives]
        return (
            -near.values[self._base, column] if edge.name != edge.whole.name or edge.bound.other else -np.inf
        )

    def _kinds(self, group: list[int]) -> list[str]:
        return [self._near.edges[column - self._near.objectives].kind for column in group]

    def _is_set(self, group: list[int]) -> bool:
        """Whether the study asked for this bound in so many words."""
        return "constraint" in self._kinds(group)

    def _step(self, group: list[int]) -> float | None:
        """The step of the range that these edges end, if it has one."""
        name = self._near.edges[group[0] - self._near.objectives].name
        return getattr(self._study.searched[name], "step", None) if "range" in self._kinds(group) else None

    def _blank(self, group: list[int], goal: int) -> Price:
        edge = self._near.edges[group[0] - self._near.objectives]
        bound = as_written(edge, self._study, self._top)
        side: Literal["min", "max"] = "max" if bound.sign > 0 else "min"
        objective, case_of = list(self._study.objectives)[goal], self._study.operating.case_of
        case = (case_of(edge.name) or case_of(edge.bound.other or "")) if edge.whole.cases else ""
        return Price(
            limit=bound.name,
            kind=edge.kind,
            side=side,
            value=bound.value,
            objective=objective,
            other=bound.other,
            equality=bound.equality,
            operating_case=case or None,
        )

    def _priced(self, group: list[int], goal: int, gain_a_unit: float) -> Price:
        price = self._blank(group, goal)
        price.price = float(-gain_a_unit * self._near.signs[goal] * (1 if price.side == "max" else -1))
        return price

    def _least(self, goal: int, caps: Floats) -> float:
        """The best that is known with the base design's discrete inputs."""
        row = self._near.best(goal, caps, self._near.same_branch(self._base))
        return np.inf if row is None else self._near.values[row, goal]

    def _slope(self, group: list[int], goal: int) -> Price | None:
        near = self._near
        failures = near.failures
        step = np.clip(1000 * near.noise, _STEP, _LARGEST_STEP) * near.scales[group[0]]
        edges = [near.edges[column - near.objectives] for column in group]
        if any(edge.guards and edge.bound.equality for edge in edges):
            play = near.play[group[0]]
            return self._one_sided_slope(group, goal, min(step, 0.4 * play)) if play > 0 else None
        if any(edge.guards for edge in edges):
            return self._one_sided_slope(group, goal, -step)
        price = self._one_sided_slope(group, goal, step)
        if price is None and near.failures > failures:
            # The model has no answer beyond this bound, so come at it from inside.
            return self._one_sided_slope(group, goal, -step)
        return price

    def _one_sided_slope(self, group: list[int], goal: int, step: float) -> Price | None:
        """Two equal steps should gain the same. Try harder until they do."""
        # The relaxed search may have polished further, so go back with its design; or the slope may curve.
        attempts = [(step, [1, 2], False), (step, [1, 0], False), (step / 10, [1, 2], False)]
        tried: list[_Gains] = []
        try:
            for attempt in attempts:
                tried.append(self._gains(group, goal, *attempt))
                if tried[-1].mismatch <= max(_EXACT, min(4000 * self._near.noise, _STEADY)):
                    break
            if self._tries_kinks and all(gains.mismatch > _STEADY for gains in tried):
                tried.append(self._gains(group, goal, step, [2, 1, 0], kinked=True))
        except OutOfBudget:
            if not any(gains.mismatch <= _STEADY for gains in tried):
                raise
        best = min(tried, key=lambda gains: gains.mismatch)
        rough = best.mismatch > _STEADY
        if rough:
            best = next(gains for gains in reversed(tried) if gains.step == step)
        gain = (best.first + best.second) / 2 if rough else best.second
        if rough and gain * self._near.scales[goal] <= self._noise(goal):
            return None
        price = self._priced(group, goal, gain * self._near.scales[goal] / abs(best.step))
        price.rough = rough
        return price

    def _gains(self, group: list[int], goal: int, step: float, order: list[int], kinked: bool) -> _Gains:
        """Re-optimize with the bound relaxed by each multiple of `step` in `order`."""
        near, column = self._near, group[0]
        if near.axes[column] >= 0:
            for multiple in (0.999, 1.999):
                near.moved(self._base, near.axes[column], near.signs[column] * multiple * step)
        row = self._base
        for multiple in order:
            row = near.solve(goal, self._caps(group, multiple * step), row, kinked=kinked) or self._base
        least = [self._least(goal, self._caps(group, multiple * step)) for multiple in range(3)]
        if not np.isfinite(least).all():
            return _Gains(step, 0, 0)
        return _Gains(step, *(-np.diff(least) * np.sign(step) / near.scales[goal]).tolist())

    def _step_price(self, group: list[int], goal: int, step: float) -> Price | None:
        near, column = self._near, group[0]
        if "limit" in self._kinds(group):
            return None
        moved = near.moved(self._base, near.axes[column], near.signs[column] * step)
        row = near.solve(goal, self._caps(group, 1.5 * step), moved)
        gain = 0 if row is None else self._least(goal, self._caps()) - near.values[row, goal]
        if gain <= self._noise(goal):
            return None
        price = self._priced(group, goal, gain / step)
        price.step = price.amount = step
        price.change = float(-gain * near.signs[goal])
        return price

    def _noise(self, goal: int) -> float:
        """A gain that the solver's own error could account for."""
        near = self._near
        return (max(_LEAST_GAIN, 4 * near.noise) if near.real.any() else 1e-12) * near.scales[goal]

    def _excluded_choice(self, group: list[int], goal: int, touching: bool) -> Price | None:
        """A bound with no slope still costs something if it alone rules out a better discrete design."""
        near, column = self._near, group[0]
        if near.real.all() or "range" in self._kinds(group):
            return None
        caps = self._caps(group, np.inf)
        caps[goal] = self._held[goal] - 2 * self._noise(goal)
        row = near.best(column, caps, ~near.same_branch(self._base))
        # A model's limit is not the user's to move far.
        reach = np.inf if touching or self._is_set(group) else _SOON * near.scales[column]
        if row is None or not 0 < near.values[row, column] <= reach:
            return None
        with suppress(OutOfBudget):
            row = near.solve(column, caps, row) or row
            row = near.solve(goal, self._caps(group, near.values[row, column]), row) or row
        if near.values[row, column] <= 0:
            return None
        price = self._blank(group, goal)
        price.switch = self._switch(price, goal, row, near.values[row, column], ~near.real)
        return price

    def try_quoted_step(self, price: Price, group: list[int], goal: int) -> None:
        """A slope holds only until the curve bends, or another limit takes over."""
        near, column = self._near, group[0]
        own = [each for each in self.prices if (each.limit, each.side) == (price.limit, price.side)]
        amount, failures = (
            quoted_amount(own, self._study.columns, self._study.resolved["inputs"]),
            near.failures,
        )
        if any(near.edges[each - near.objectives].guards for each in group):
            return
        if near.axes[column] >= 0:
            near.moved(self._base, near.axes[column], near.signs[column] * amount * (1 - 1e-9))
        relaxed = self._caps(group, amount)
        row = near.solve(goal, relaxed, self._base) or self._base
        if price.rough and self._tries_kinks:
            row = near.solve(goal, relaxed, row, kinked=True) or row
        gain = self._least(goal, self._caps()) - near.values[row, goal]
        # Where the model has no answer beyond the bound, the step was not really taken.
        if near.failures > failures and near.values[row, column] < amount / 2:
            return
        price.amount, price.change = amount, float(-max(gain, 0) * near.signs[goal])
        touching = near.values[[self._base, row]] >= -_TOUCHING * near.scales
        newly = np.flatnonzero((touching[1] & ~touching[0])[near.objectives :])
        names = (near.edges[edge].whole.name for edge in newly)
        price.takes_over = [name for name in dict.fromkeys(names) if name != price.limit]

    def watch_for_switch(self, price: Price, group: list[int], goal: int) -> None:
        near, scale = self._near, self._near.scales[group[0]]
        low, high = 0.0, _SOON * scale
        winner = self._rival_winner(goal, self._caps(group, high), None)
        if winner is None:
            return
        try:
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                found = self._rival_winner(goal, self._caps(group, middle), winner)
                low, high, winner = (middle, high, winner) if found is None else (low, middle, found)
        finally:
            price.switch = self._switch(price, goal, winner, high, near.choices)
            if high <= _AT_ONCE * scale:
                price.price, price.amount, price.change, price.rough = None, None, None, False

    def _rival_winner(self, goal: int, caps: Floats, suspect: int | None) -> int | None:
        """The best row under these caps, if its choices differ from the base design's."""
        near = self._near
        near.solve(goal, caps, self._base, self._rivals if suspect is None else 0)
        if suspect is not None:
            near.solve(goal, caps, suspect)
        same = near.same_branch(self._base, near.choices)
        own, rival = near.best(goal, caps, same), near.best(goal, caps, ~same)
        if own is None or rival is None:
            return rival
        return rival if near.values[rival, goal] < near.values[own, goal] - self._noise(goal) else None

    def _switch(self, price: Price, goal: int, row: int, relaxation: float, axes: np.ndarray) -> Switch:
        near = self._near
        before, after = near.design(self._base), near.design(row)
        names = [name for name, counts in zip(self._study.searched, axes, strict=True) if counts]
        changed = [name for name in names if name in before and before[name] != after.get(name, before[name])]
        change = near.values[row, goal] - self._held[goal]
        at = price.value + relaxation * (1 if price.side == "max" else -1)
        return Switch(
            # Without the allowance for rounding that a bound's edge has.
            at=float(f"{at:.12g}"),
            before={name: before[name] for name in changed},
            after={name: after[name] for name in changed},
            change=change * near.signs[goal] if -change > 10 * self._noise(goal) else 0,
        )
