"""The report's table of helium temperatures, and its slope against propellant temperature."""

from typing import Any

import numpy as np
from scipy.constants import Btu, hour

from tradespace.physics.arrays import Array

from ..helium_tank import BTU_CONDUCTANCE, HeliumTank

NETWORKS: dict[str, dict[str, Any]] = {
    "default": {},
    "uncoupled": {"coupled_tanks": 0},
    "fitted": {
        "arm_length": 0,
        "propellant_temperature": 258 / 1.8,
        "foam_conductance": 0.016 * BTU_CONDUCTANCE,
    },
}

model = HeliumTank()


def helium(network: str) -> dict[str, Array]:
    inputs = {name: declared.default for name, declared in model.inputs.items()} | NETWORKS[network]
    ten_degrees = inputs["propellant_temperature"] + np.array([-5, 5]) / 1.8
    nominal = model(**inputs | {"propellant_temperature": ten_degrees, "hot_heat": 90 * Btu / hour})
    return model(**inputs) | {"response_to_ten_degrees": np.diff(nominal["hot_temperature"])}
