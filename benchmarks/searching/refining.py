"""Finishing on a fine mesh, against searching on it alone. It needs CalculiX's `ccx`."""

import runpy
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import tradespace

from .measures import header, row, spread

_EXAMPLE = Path(__file__).parents[2] / "examples" / "calculix" / "shelf.toml"
_WITHIN, _BUDGET_ALONE = 1.005, 96


def fine_evaluations(seeds):
    """evaluations on the fine mesh to come within 0.5 % of its optimum"""
    study = tomllib.loads(_EXAMPLE.read_text())
    model = runpy.run_path(str(_EXAMPLE.with_suffix(".py")))["shelf"]
    study["problem"], fine = model, study["search"]["refine"]["inputs"]
    least = _optimum(model, fine["mesh"])
    print(f"SLSQP on the fine mesh: {least:.4f} kg\n")
    header(
        "Seed", "refine", "surrogate alone", "Ratio", "refine's last gap", "refine's fine evaluations in all"
    )
    figures = []
    for seed in seeds:
        # The example uses `gradient`, whose first descent is the same for every seed.
        refined = tradespace.run(
            study | {"search": study["search"] | {"method": "auto", "seed": seed}}
        ).evaluations
        search = {"method": "surrogate", "budget": _BUDGET_ALONE, "seed": seed}
        alone = tradespace.run(study | {"inputs": study["inputs"] | fine, "search": search}).evaluations
        ours, theirs = (_needed(table, least) for table in (refined, alone))
        gap = refined["mass"][refined["status"] == "ok"].min() / least - 1
        row(seed, ours, theirs, f"{ours / theirs:.2f}", f"{100 * gap:.3f} %", len(refined))
        figures.append((ours, theirs, ours / theirs, 100 * gap, len(refined)))
    ours, theirs, ratios, gaps, counts = np.transpose(figures)
    gap = spread(gaps, "{:.3f}".format, " %")
    row("Median (range)", spread(ours), spread(theirs), spread(ratios, "{:.2f}".format), gap, spread(counts))


def _needed(table, least):
    near = ((table["status"] == "ok") & (table["mass"] <= _WITHIN * least)).to_numpy()
    return near.argmax() + 1 if near.any() else np.inf


def _optimum(model, mesh):
    """In tenths of a metre, with steps that CalculiX's seven digits can show."""

    @cache
    def values(*depth):
        found = model(np.array(depth) / 10, 5e3, mesh)
        return found["mass"], 1 - np.r_[found["deflection"] / 3.5e-3, found["stress"] / 200e6]

    limits = {"type": "ineq", "fun": lambda x: values(*x)[1]}
    start, options = np.linspace(1, 0.2, 6), {"eps": 1e-3, "ftol": 1e-5}
    return minimize(
        lambda x: values(*x)[0],
        start,
        method="SLSQP",
        bounds=[(0.1, 1.5)] * 6,
        constraints=limits,
        options=options,
    ).fun
