"""Sobol indices of each objective."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tradespace.evaluation.pipeline import input_violation, with_inputs
from tradespace.evaluation.rows import Rows
from tradespace.search.space.cube import Space
from tradespace.study.definition import Study
from tradespace.study.goals.judge import PENALTY, Judge
from tradespace.study.inputs.fitted import drawn_together, scenarios_at
from tradespace.study.inputs.variables import Floats, Options
from tradespace.study.inputs.vectors import vector_name

from .counted_model import Meter
from .findings import Drivers, Index, percent

FEWEST_SAMPLES, _MOST_SAMPLES = 16, 2**16
_RESAMPLES = 200
_MOST_NUMBERS = 4_000_000
#: A total index whose interval is wider than this gets a warning.
_WIDE = 0.3


def _space(study: Study) -> Space:
    stepped = {name: Options(values) for name, values in study.each.items()}
    return Space.of(replace(study, searched=study.searched | stepped, each={}))


def _factors(study: Study, space: Space) -> dict[str, list[int]]:
    """What gets an index, with its axes. Inputs that an equality ties together share one, and fitted ones."""
    factors = {name: [axis] for axis, name in enumerate(space.names)}
    factors |= {name: [axis] for axis, name in enumerate(study.uncertain, start=space.dimensions)}
    for members in (*space.tied, drawn_together(study.uncertain)):
        if axes := [axis for name in members for axis in factors.pop(name, ())]:
            factors[_shared_name(members)] = axes
    return factors


def _shared_name(members: Sequence[str]) -> str:
    return ", ".join(dict.fromkeys(map(vector_name, members)))


def most_samples(study: Study, budget: int) -> int:
    """A lone input has all of the variance, so a few samples need only show that there is some."""
    if len(_factors(study, _space(study))) == 1:
        return FEWEST_SAMPLES
    return min(1 << max(budget.bit_length(), 12), _MOST_SAMPLES)


def driver_evaluations(study: Study, samples: int) -> int:
    """The most that `find_drivers` makes: a design that is drawn twice is evaluated once."""
    space = _space(study)
    inputs = len(_factors(study, space))
    rows = samples * (inputs + 2) if inputs else 0
    return rows if study.uncertain else int(min(rows, space.size))


def find_drivers(study: Study, meter: Meter, samples: int, has_budget: bool = True) -> Drivers:
    space = _space(study)
    factors = _factors(study, space)
    names = list(factors)
    points, rows, share = _allowed_sample(study, space, list(factors.values()), samples)
    notes = []
    if share:
        notes.append(
            f"{percent(share)} of the sampled designs break a constraint on inputs and were not evaluated. "
            "The indices describe the rest, and are approximate for the inputs that it links."
        )
    if not len(points):
        return Drivers(notes=[*notes, "Too few samples are left for any index."])
    results = meter.once(_designs(study, space, points))
    columns, errors = results.values, results.errors

    outputs = list(dict.fromkeys(study.plain_objectives.values()))
    values = np.array([np.broadcast_to(columns.get(name, np.nan), len(points)) for name in outputs], float)
    values[:, list(errors)] = np.nan
    values = values[:, rows]
    missing = ~(np.abs(values) <= PENALTY).all(axis=0)
    complete = ~missing.any(axis=0)
    notes += [_failure_note(missing, names, errors)] if missing.any() else []
    fitted = _shared_name(drawn_together(study.uncertain))
    notes += [
        f"{'The fit' if name == fitted else 'An equality'} ties {name} together, so they share one index."
        for name in names
        if name not in (*space.names, *study.uncertain)
    ]
    solved = [name for members in space.tied if not set(members) & set(space.names) for name in members]
    notes += [
        f"{name} is set by an equality, so its effect counts with the other inputs'." for name in solved
    ]
    if complete.sum() < FEWEST_SAMPLES // 2:
        return Drivers(notes=[*notes, "Too few samples are left for any index."])

    sensitivity = {
        name: dict(zip(names, _indices(own[:, complete], study.search.seed), strict=True))
        for name, own in zip(outputs, values, strict=True)
    }
    if (share := _infeasible(study, columns, len(points))[rows][:, complete].mean()) >= 0.01:
        notes.append(f"The samples include infeasible designs ({percent(share)} of them).")
    widths = [np.ptp(index.total_interval) for own in sensitivity.values() for index in own.values()]
    if max(widths) > _WIDE and has_budget:
        notes.append("Some intervals are wide; a larger budget narrows them.")
    return Drivers(sensitivity=sensitivity, samples=int(complete.sum()), notes=notes)


def _designs(study: Study, space: Space, points: Floats) -> Rows:
    varying = space.decode(points[:, : space.dimensions])
    varying |= scenarios_at(study.uncertain, points[:, space.dimensions :])
    return Rows.of(study.fixed, varying, len(points))


def _allowed_sample(
    study: Study, space: Space, factors: list[list[int]], samples: int
) -> tuple[Floats, np.ndarray, float]:
    """Like `_sample`, of designs that the model may see, with the share that it may not.

    Checking the inputs is free, so more are drawn until enough remain.
    """
    drawn = samples
    while True:
        points, rows = _sample(space, factors, drawn, study.search.seed)
        if not study.input_bounds:
            return points, rows, 0.0
        kept_out = (input_violation(study, with_inputs(study, _designs(study, space, points))) > 0)[rows]
        rows = rows[:, ~kept_out.any(axis=0)][:, :samples]
        if rows.shape[1] == samples or (drawn := 4 * drawn) * len(rows) * points.shape[1] > _MOST_NUMBERS:
            used, places = np.unique(rows, return_inverse=True)
            return points[used], places.reshape(rows.shape), float(kept_out[:2].mean())


def _sample(space: Space, factors: list[list[int]], samples: int, seed: int) -> tuple[Floats, np.ndarray]:
    """Saltelli's design: its distinct points, and which of them is each row of A, B and every AB."""
    from scipy.stats import qmc

    inputs = sum(map(len, factors))
    first, second = np.hsplit(qmc.Sobol(2 * inputs, rng=seed).random(samples), 2)
    crossed = [np.where(np.isin(np.arange(inputs), axes), second, first) for axes in factors]
    points = np.vstack([first, second, *crossed])
    points[:, : space.dimensions] = space.snap(points[:, : space.dimensions])
    as_bytes = np.ascontiguousarray(points).view(f"V{points.itemsize * inputs}").ravel()
    _, distinct, rows = np.unique(as_bytes, return_index=True, return_inverse=True)
    return points[distinct], rows.reshape(-1, samples)


def _estimate(values: Floats) -> Floats:
    """First-order and total indices, from one output's values on A, B and every AB."""
    from scipy.stats import sobol_indices

    # SciPy takes a power of two, so where samples were dropped some of the rest count twice.
    count = 1 << (values.shape[1] - 1).bit_length()
    values = values.take(np.arange(count), axis=1, mode="wrap")
    found = sobol_indices(func={"f_A": values[:1], "f_B": values[1:2], "f_AB": values[2:, None]}, n=count)
    return np.reshape([found.first_order, found.total_order], (2, -1))


def _indices(values: Floats, seed: int) -> list[Index]:
    size = np.abs(values).max()
    estimate = low = high = np.zeros((2, len(values) - 2))
    varies = np.ptp(values) > 1e-13 * size
    if varies and len(values) == 3:
        estimate = low = high = np.ones((2, 1))
    elif varies:
        values = values / size
        estimate = _estimate(values)
        # A percentile bootstrap: the time and memory of SciPy's own grow with the square of the samples.
        random, count = np.random.default_rng(seed), values.shape[1]
        resampled = [_estimate(values.take(random.integers(count, size=count), 1)) for _ in range(_RESAMPLES)]
        low, high = np.percentile(resampled, [2.5, 97.5], axis=0)
    table = np.clip([estimate, np.minimum(low, estimate), np.maximum(high, estimate)], 0, 1) + 0.0
    return [
        Index(first=first[0], total=total[0], first_interval=first[1:], total_interval=total[1:])
        for first, total in table.T.tolist()
    ]


def _infeasible(study: Study, columns: Mapping[str, object], count: int) -> np.ndarray:
    bounds = [bound for bound in study.bounds if bound.columns(columns)]
    bounds += study.chance_bounds
    return Judge({}, bounds)(columns, count).violation > 0


def _failure_note(missing: np.ndarray, names: list[str], errors: Mapping[int, str]) -> str:
    example = f" ({errors[min(errors)][:120]})" if errors else ""
    text = f"{percent(missing[:2].mean() or missing.mean())} of the sampled designs gave no result{example}"
    changes = (missing[2:] != missing[0]).sum(axis=1)
    if culprits := [name for name, count in zip(names, changes, strict=True) if count > changes.max() / 4]:
        text += f", which depends on {', '.join(culprits)}"
    return (
        f"{text}. These samples were dropped, so the indices describe only the region where the model works. "
        "They are approximate if failure depends on several inputs."
    )
