"""Grey-body radiation."""

import numpy as np

from .arrays import Array

#: W/(m²·K⁴), CODATA 2018. Written out because importing scipy.constants slows every worker's start.
STEFAN_BOLTZMANN = 5.670374419e-8


def radiated_flux(emissivity: Array, temperature: Array, sink_temperature: Array = 0.0) -> Array:
    """Net flux in W/m²: q = σ ε (T⁴ − Ts⁴). Fold any view factor into the emissivity."""
    return STEFAN_BOLTZMANN * emissivity * (np.square(temperature**2) - np.square(sink_temperature**2))


def equilibrium_temperature(flux: Array, emissivity: Array, sink_temperature: Array = 0.0) -> Array:
    """The temperature in K at which a surface radiates `flux` W/m²: the inverse of `radiated_flux`."""
    return (flux / (STEFAN_BOLTZMANN * emissivity) + sink_temperature**4) ** 0.25


def parallel_plate_emissivity(first: Array, second: Array) -> Array:
    """Effective emissivity between two large facing surfaces: 1/(1/ε₁ + 1/ε₂ − 1)."""
    return 1 / (1 / first + 1 / second - 1)


def conductor_view_factor(gap_ratio: Array) -> Array:
    """View factor to space of one of two long parallel conductors, `gap_ratio` diameters apart.

    1 − F, with F = (2/π)(√(X² − 1) + asin(1/X) − X) and X = 1 + gap/diameter: 0.637 when they touch and
    0.837 at a gap of one diameter. F is that of the facing half-cylinders applied to the whole surface
    (Schwarze's Eq. 11), which is conservative: whole cylinders give 0.818 and 0.919.
    """
    x = 1 + gap_ratio
    return 1 - 2 / np.pi * (np.arcsin(1 / x) - 1 / (x + np.sqrt(x**2 - 1)))
