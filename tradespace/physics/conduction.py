"""Steady conduction. Conductances are in W/K."""

import numpy as np

from .arrays import Array


def slab_conductance(conductivity: Array, area: Array, thickness: Array) -> Array:
    """G = k A / t."""
    return conductivity * area / thickness


def in_series(*conductances: Array) -> Array:
    """G = 1/Σ(1/Gᵢ). Also serves for film coefficients on one area."""
    return 1 / sum(1 / conductance for conductance in conductances)


def fin_efficiency(film_coefficient: Array, conductivity: Array, thickness: Array, height: Array) -> Array:
    """A thin straight fin, wetted on both faces, with an insulated tip: tanh(mH)/(mH), m = √(2h/(kt))."""
    reach = height * np.sqrt(2 * film_coefficient / (conductivity * thickness))
    return np.tanh(reach) / reach
