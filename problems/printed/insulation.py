"""The steps of Appendices A and B, read back from the model."""

from typing import Any

import numpy as np
from scipy.constants import inch, psi

from tradespace.physics.arrays import Array
from tradespace.physics.plates import plate_centre

from ..insulation import Insulation, frame_loads

PRESSURE = 0.36 * psi
REFERENCE_SOUND_PRESSURE = 20e-6

model = Insulation()
default: dict[str, Any] = {name: declared.default for name, declared in model.inputs.items()}


def noise(level: float) -> dict[str, Array]:
    return {"pressure": REFERENCE_SOUND_PRESSURE * 10 ** (level / 20)}


def single_wrap() -> dict[str, Array]:
    both = model(wrap="single")
    return both | {
        "foam_per_tank": both["mass"] / 2 / default["foam_density"],
        "leak_per_tank": both["heat_leak"] / 2,
    }


def canister(panel_thickness: float, **inputs: Any) -> dict[str, Array]:
    """A dual wrap, its canister alone, and what it weighs over a single wrap."""
    dual = model(wrap="dual", panel_thickness=panel_thickness, **inputs)
    single = model(wrap="single")["mass"]
    return {
        "canister_mass": dual["mass"] - single / 2,
        "penalty": dual["mass"] - single,
        "least_thickness": panel_thickness * np.sqrt(dual["stress_ratio"]),
        "face_stress": dual["stress_ratio"] * default["face_strength"],
        "deflection": dual["deflection_ratio"] * panel_thickness,
    }


def canister_parts() -> dict[str, Array]:
    bare, framed = (
        canister(1.25 * inch, structure=name)["canister_mass"] for name in ("unsupported", "frame")
    )
    return {
        "area": bare / default["foam_density"] / (1.25 * inch),
        "foam_mass": bare,
        "frame_mass": framed - bare,
    }


def plate(long: float, short: float) -> dict[str, Array]:
    moment, _ = plate_centre(PRESSURE, long, short, default["poisson_ratio"])
    return {"moment": moment, "stress_coefficient": 6 * moment / (PRESSURE * short**2)}


def frame() -> dict[str, Array]:
    loads = frame_loads(PRESSURE, default["tank_spacing"], default["barrel_length"], default["dome_height"])
    return loads | {
        "post_stress": loads["post_moment"] / default["channel_modulus"],
        "strut_stress": loads["strut_load"] / default["strut_area"],
    }


def vent(volume: float, pressure: float = psi) -> dict[str, Array]:
    """Pressure goes as the inverse square of area, so one square inch gives the report's coefficient."""
    coefficient = model(wrap="dual", canister_volume=volume, vent_area=inch**2)["vent_pressure"]
    return {"at_one_square_inch": coefficient, "area": inch**2 * np.sqrt(coefficient / pressure)}
