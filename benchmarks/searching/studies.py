"""The studies that the search is measured on."""

import tomllib

import numpy as np
from pymoo.problems import get_problem

from tradespace.files import shipped_files

BUILT_IN = (
    "transmission_line", "converter", "enclosure", "solar_thermoelectric", "ground_cooling",
    "insulation", "helium_tank", "power_chain", "thermal_switch",
)  # fmt: skip

# Young's modulus, yield strength, density and price a kilogram: round, assumed values.
MATERIALS = {
    "steel": (200e9, 350e6, 7850, 1.0),
    "aluminum": (70e9, 270e6, 2700, 4.0),
    "titanium": (114e9, 880e6, 4430, 25.0),
}


def beam(height, width, wall, flange, material="steel", shape="box", ribs=2):
    """A 2 m cantilever with 20 kN at its tip, whose ribs keep its webs from buckling."""
    material = np.asarray(material)
    row = sum(index * (material == name) for index, name in enumerate(MATERIALS))
    modulus, strength, density, price = np.array(list(MATERIALS.values()))[row].T
    webs = np.where(np.asarray(shape) == "box", 2, 1)
    inner = height - 2 * flange
    area = 2 * width * flange + webs * wall * inner
    inertia = (width * height**3 - (width - webs * wall) * inner**3) / 12
    mass = density * (2 * area + ribs * 0.002 * width * height)
    return {
        "mass": mass,
        "cost": mass * price + 5 * ribs,
        "deflection": 20e3 * 2**3 / (3 * modulus * inertia),
        "stress_ratio": 20e3 * 2 * height / 2 / inertia / strength,
        "web_ratio": inner / wall / (1.5 * np.sqrt(modulus / strength) * (1 + 0.15 * ribs)),
        "flange_ratio": width / flange / (0.5 * webs * np.sqrt(modulus / strength)),
    }


BEAM = {
    "problem": beam,
    "inputs": {
        "height": {"range": [0.08, 0.4]},
        "width": {"range": [0.04, 0.25]},
        "wall": {"range": [0.001, 0.015]},
        "flange": {"range": [0.002, 0.03]},
    },
    "objectives": {"mass": "minimize", "deflection": "minimize"},
    "constraints": {name: {"max": 1} for name in ("stress_ratio", "web_ratio", "flange_ratio")},
}
MIXED_BEAM = BEAM | {
    "inputs": BEAM["inputs"]
    | {
        "material": {"choices": list(MATERIALS)},
        "shape": {"choices": ["box", "i"]},
        "ribs": {"range": [0, 8], "integer": True},
    }
}


def from_pymoo(name, **options):
    problem = get_problem(name, **options)
    return {"problem": problem, "objectives": {f"f{i + 1}": "minimize" for i in range(problem.n_obj)}}


def shipped(name):
    return tomllib.loads(shipped_files()[name].read_text(encoding="utf-8"))


def built_in(name):
    """A shipped study, for the first of any `each` values."""
    study = shipped(name)
    study["inputs"] = {
        name: spec["each"][0] if isinstance(spec, dict) and "each" in spec else spec
        for name, spec in study["inputs"].items()
    }
    return study
