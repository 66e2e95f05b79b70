"""A tube of coolant that takes heat from a still fluid by natural convection.

The tank side is given by `unit_film`, its film coefficient at a difference of 1 K, so that its flux is
unit_film·ΔT^(5/4). The tube side is `transmittance`, in W/(m²·K), from the wetted wall to the coolant.
"""

import numpy as np

from .arrays import Array
from .roots import bisect

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def film_drop(unit_film: Array, transmittance: Array, difference: Array) -> Array:
    """The part of the bulk-to-coolant `difference` that falls across the tank-side film, in K."""
    ratio = unit_film / transmittance
    # The root is sought as the drop's fourth root, which makes the balance a polynomial.
    root = bisect(lambda u: np.square(u * u) * (1 + ratio * u) - difference, 0.0, difference**0.25)
    return np.square(root * root)


def size_coil(
    heat: Array, unit_film: Array, transmittance: Array, inlet: Array, outlet: Array
) -> tuple[Array, Array]:
    """The area in m² that passes `heat`, and the film drop at the inlet, where the wall is coldest.

    The bulk is `inlet` and `outlet` kelvins above the coolant at the two ends; the area is NaN unless both
    are positive. A = Q/(U ΔT_lm), where 1/U varies along the tube and is averaged over ln ΔT by Gauss's rule.
    """
    decay = np.log(inlet / outlet)
    log_mean = outlet * np.divide(np.expm1(decay), decay, out=np.ones_like(decay), where=decay != 0)
    stations = [outlet * np.exp(decay * (1 + node) / 2) for node in _NODES]
    inlet_drop, *drops = film_drop(unit_film, transmittance, np.stack([inlet, *stations]))
    resistance = (
        sum(weight / 2 / drop**0.25 for weight, drop in zip(_WEIGHTS, drops, strict=True)) / unit_film
    )
    return heat * (resistance + 1 / transmittance) / log_mean, inlet_drop
