"""What the search makes of choices: each option's own front, and catalogues of parts."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import tradespace

from .measures import header, minimised, percent, percents, row, search, shortfall_from
from .studies import built_in

BUDGET = 10_000
PARTS = 2000


def option_fronts(seeds):
    """each option's front in a run of 10,000 evaluations: its shortfall from a run held to that option"""
    header("Study", "Choice", "Shortfall of each option")
    medians = []
    for name, choice in (
        ("converter", "topology"),
        ("transmission_line", "material"),
        ("power_chain", "topology"),
    ):
        study = built_in(name)
        study.pop("baselines", None)
        tables = [
            tradespace.run(study | {"search": {"budget": BUDGET, "seed": seed}}).evaluations for seed in seeds
        ]
        cells = []
        for option in study["inputs"][choice]["choices"]:
            held = search(study | {"inputs": study["inputs"] | {choice: option}}, "auto", BUDGET, 0)
            fronts = [minimised(study, t[(t.status == "ok") & (t[choice] == option)]) for t in tables]
            shortfall = shortfall_from([held, *fronts])
            medians.append(np.median([shortfall(front) for front in fronts]))
            cells.append(f"{option} {percent(medians[-1])}")
        row(name, choice, ", ".join(cells))
    row("Median (range)", f"{len(medians)} options", percents(medians))


def catalogue(seeds):
    """one of 2,000 invented motors and a gear ratio: hypervolume shortfall, as a catalogue and as labels"""
    rng = np.random.default_rng(0)
    torque, speed, quality = (
        10 ** rng.uniform(-1, 1, PARTS),
        10 ** rng.uniform(2, 3, PARTS),
        rng.random(PARTS),
    )
    scatter = rng.lognormal(0, 0.05, (2, PARTS))
    parts = pd.DataFrame(
        {
            "torque": torque,
            "speed": speed,
            "mass": torque**0.8 * (1.5 - quality) * scatter[0],
            "price": (torque * speed) ** 0.6 * (1 + 3 * quality**2) * scatter[1],
        },
        pd.Index([f"M{number}" for number in range(PARTS)], name="part"),
    )

    def drive(motor, ratio):
        torque, speed, mass, price = parts.loc[np.atleast_1d(motor)].to_numpy().T
        return {
            "mass": mass + 0.02 * ratio,
            "cost": price + ratio,
            "pull": torque * ratio,
            "pace": speed / ratio,
        }

    def study(motor):
        return {
            "problem": drive,
            "inputs": {"motor": motor, "ratio": {"range": [1, 100], "scale": "log"}},
            "objectives": {"mass": "minimize", "cost": "minimize"},
            "constraints": {"pull": {"min": 20}, "pace": {"min": 20}},
            "evaluation": {"vectorized": True},
        }

    # Each part is best at the least ratio that gives the pull.
    best = pd.DataFrame(drive(parts.index, np.maximum(20 / torque, 1)))
    shortfall = shortfall_from([best[(best.pace >= 20) & (torque >= 0.2)][["mass", "cost"]].to_numpy()])
    header("Evaluations", "As a catalogue", "As unrelated labels")
    with tempfile.TemporaryDirectory() as folder:
        parts.to_csv(path := Path(folder, "motors.csv"))
        studies = [study({"catalogue": str(path)}), study({"labels": list(parts.index)})]
        for budget in (100, 2000, 5000):
            behind = [[shortfall(search(each, "auto", budget, seed)) for seed in seeds] for each in studies]
            row(f"{budget:,}", *map(percents, behind))
