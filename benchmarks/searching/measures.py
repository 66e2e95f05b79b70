"""Hypervolume, and printing tables."""

import moocore
import numpy as np

import tradespace


def search(study, method, budget, seed, out=None, **more):
    """The front that `tradespace.run` finds, with every objective to be minimised."""
    settings = {"method": method, "budget": budget, "seed": seed} | more
    return minimised(study, tradespace.run(study | {"search": settings}, out, report=False).front)


def history(study, method, budget, seed, **more):
    """Every design's objectives in turn, to be minimised, and NaN where it is not feasible."""
    settings = {"method": method, "budget": budget, "seed": seed} | more
    table = tradespace.run(study | {"search": settings}, report=False).evaluations
    return np.where((table.status == "ok").to_numpy()[:, None], minimised(study, table), np.nan)


def minimised(study, table):
    signs = [1 if direction == "minimize" else -1 for direction in study["objectives"].values()]
    return table[list(study["objectives"])].to_numpy(float) * signs


def shortfall_from(fronts):
    """A function that gives a front's hypervolume shortfall in % from the best of all `fronts` together.

    That best front is scaled to the unit cube, and the reference point is 1.1 on each axis. With one
    objective the shortfall is the distance from the best value, as a share of it.
    """
    best = moocore.filter_dominated(np.concatenate(fronts)) if fronts[0].shape[1] > 1 else None
    if best is None:
        least = np.concatenate(fronts).min()
        return lambda front: 100 * (front.min(initial=np.inf) - least) / abs(least)
    low, span = best.min(axis=0), np.ptp(best, axis=0)

    def volume(front):
        return moocore.hypervolume((front - low) / span, ref=1.1) if len(front) else 0

    whole = volume(best)
    return lambda front: 100 * (1 - volume(front) / whole)


def percent(value):
    return f"{value:.3f} %" if value < 0.9995 else f"{value:.1f} %" if value >= 9.995 else f"{value:.2f} %"


def spread(values, show="{:.3g}".format, unit=""):
    """The median, and in brackets the least and the most."""
    middle, least, most = (show(pick(values)).removesuffix(" %") for pick in (np.median, np.min, np.max))
    return f"{middle}{unit} ({least} to {most})"


def percents(values):
    return spread(values, percent, " %")


def standing(names, ours, theirs):
    """On how many problems our figure is the lower one, and the names of those where it is not."""
    problems = list(zip(names, ours, theirs, strict=True))
    behind = [name for name, own, other in problems if own > other]
    level = [name for name, own, other in problems if own == other]
    notes = [f"{word} on {', '.join(some)}" for word, some in (("level", level), ("behind", behind)) if some]
    return "; ".join([f"ahead on {len(problems) - len(behind) - len(level)} of {len(problems)}", *notes])


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")
