"""Sizing problems: the evaluations that each method needs to come within 0.1 % of the optimum."""

import numpy as np

from .local_peers import Counted, moving_asymptotes, slsqp
from .measures import header, history, percent, row, standing
from .sizing_problems import SIZING

_WITHIN = 1.001
_PEERS_BUDGET = 20_000


def evaluations_needed(seeds):
    """evaluations to come within 0.1 %, as a ratio to SLSQP's from the same start (least to most)"""
    columns = ("SLSQP's evaluations", "gradient", "NLopt's MMA", "auto's worst gap at twice SLSQP's count")
    header("Problem", "Inputs, constraints", *columns)
    medians, every, worst_gap = [], {}, 0
    for name, study in SIZING.items():
        model = Counted(study, _PEERS_BUDGET)
        # The first seed starts everyone from the middle of the ranges, and each other from a baseline.
        starts = [np.random.default_rng(seed).uniform(0.2, 0.8, model.size) for seed in seeds]
        starts[0][:] = 0.5
        peers = [slsqp(Counted(study, _PEERS_BUDGET), start) for start in starts]
        least = min(map(np.nanmin, peers))
        counts = np.array([_needed(each, least) for each in peers])
        ours, others, gaps = [], [], []
        for seed, start, count in zip(seeds, starts, counts.clip(max=_PEERS_BUDGET).astype(int), strict=True):
            baseline = {key: values.tolist() for key, values in model.inputs(start).items()}
            given = study | {"baselines": {"start": baseline}} if seed != seeds[0] else study
            ours.append(_needed(history(given, "gradient", 3 * count, seed)[:, 0], least) / count)
            others.append(_needed(moving_asymptotes(Counted(study, 4 * count), start), least) / count)
            gaps.append(100 * (np.nanmin(history(given, "auto", 2 * count, seed)) / least - 1))
        shape = f"{model.size}, {len(model.values(starts[0])) - 1}"
        row(name, shape, f"{np.median(counts):,.0f}", _spread(ours), _spread(others), percent(max(0, *gaps)))
        medians.append([np.median(ours), np.median(others)])
        every[name], worst_gap = ours, max(worst_gap, *gaps)
    ours, others = np.transpose(medians)
    row("Median (range)", "", "", _spread(ours), _spread(others), f"{percent(worst_gap)} at most")
    print(f"\nAgainst SLSQP, gradient is {standing(SIZING, ours, np.ones(len(ours)))}.")
    print(f"Against MMA, it is {standing(SIZING, ours, others)}.")
    for name, ratios in every.items():
        if lost := sum(ratio >= 1 for ratio in ratios):
            print(f"SLSQP is level or ahead on {lost} of the {len(ratios)} starts of {name}.")


def _needed(objectives, least):
    near = objectives <= _WITHIN * least
    return near.argmax() + 1 if near.any() else np.inf


def _spread(ratios):
    return f"{_ratio(np.median(ratios))} ({_ratio(min(ratios))} to {_ratio(max(ratios))})"


def _ratio(value):
    return f"{value:.2f}" if value < np.inf else "over 4"
