"""Bare round conductors that are cooled by radiation alone."""

from typing import NamedTuple

import numpy as np

from .arrays import Array

REFERENCE_TEMPERATURE = 293.0


class Metal(NamedTuple):
    resistivity: Array  # Ω·m at 293 K
    density: Array  # kg/m³
    melting_point: Array  # K


#: Resistivity and density from Schwarze's Table 1; melting points are the ITS-90 freezing points.
METALS = {
    "aluminum": Metal(2.828e-8, 2699.0, 933.47),
    "copper": Metal(1.724e-8, 8890.0, 1357.77),
    "silver": Metal(1.593e-8, 10492.0, 1234.93),
    "gold": Metal(2.44e-8, 19260.0, 1337.33),
}


def resistivity_at(temperature: Array, reference: Array, zero_resistance_temperature: Array) -> Array:
    """ρ = ρ₀ (T − Tz)/(293 K − Tz) in Ω·m: a straight line, which holds from about 150 K to melting."""
    span = REFERENCE_TEMPERATURE - zero_resistance_temperature
    return reference * (temperature - zero_resistance_temperature) / span


def balanced_diameter(current: Array, resistivity: Array, flux: Array) -> Array:
    """The diameter in m whose surface, at `flux` W/m², sheds its own I²R loss: d = (4ρI²/(π²q))^⅓."""
    return np.cbrt(4 * resistivity * current**2 / (np.pi**2 * flux))
