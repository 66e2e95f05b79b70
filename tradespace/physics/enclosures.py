"""A box of electronics in vacuum, which conducts heat through its base and radiates from five faces.

The source is Appendix A of TRW Report E-7061.2-252 (1966). Fluxes are in W/m², at the allowed temperature
rise. The aspect ratio K is length over width, and a box is never taller than it is wide.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .roots import bisect


class Cooling(NamedTuple):
    conduction_flux: Array  # C1, through the base
    radiation_flux: Array  # C2, from the top and sides


class Box(NamedTuple):
    volume: Array  # m³
    height: Array  # m
    aspect_ratio: Array


def shed_heat(length: Array, width: Array, height: Array, cooling: Cooling) -> Array:
    """Q = C1 l w + C2 (l w + 2h (l + w)) in W: Eq. 1."""
    base = length * width
    return cooling.conduction_flux * base + cooling.radiation_flux * (base + 2 * height * (length + width))


def width_to_shed(heat: Array, height: Array, aspect_ratio: Array, cooling: Cooling) -> Array:
    """The width in m at which a box sheds `heat` W: the root of (C1 + C2) K w² + 2 C2 h (K + 1) w = Q."""
    flat = (cooling.conduction_flux + cooling.radiation_flux) * aspect_ratio
    sides = cooling.radiation_flux * height * (aspect_ratio + 1)
    return (np.sqrt(sides**2 + flat * heat) - sides) / flat


def aspect_ratio_to_shed(heat: Array, height: Array, base_area: Array, cooling: Cooling) -> Array:
    """The least K at which a box sheds `heat` W; 1 where a square base is enough.

    K = (y² − 2 + y √(y² − 4))/2, with y = (Q − (C1 + C2) A)/(2 C2 h √A): Eq. 3, which misprints √A as A.
    """
    from_sides = heat - (cooling.conduction_flux + cooling.radiation_flux) * base_area
    y = np.maximum(from_sides / (2 * cooling.radiation_flux * height * np.sqrt(base_area)), 2)
    return (y**2 - 2 + y * np.sqrt(y**2 - 4)) / 2


def least_volume(
    heat: Array, min_volume: Array, min_height: Array, max_aspect_ratio: Array, cooling: Cooling
) -> Array:
    """The smallest volume in m³ that holds the parts and sheds `heat` W.

    While C1 ≥ C2, a lower and longer box of the same volume sheds more, so the best is at `min_height`, and
    as long as K and its width allow. With C1 < C2 the result is large enough, but may not be the least.
    """
    base_at_max_ratio = max_aspect_ratio * width_to_shed(heat, min_height, max_aspect_ratio, cooling) ** 2
    ends = 2 * cooling.radiation_flux * min_height**2
    base_at_min_width = (heat - ends) / (cooling.conduction_flux + 3 * cooling.radiation_flux)
    base = np.maximum(np.maximum(base_at_max_ratio, base_at_min_width), min_height**2)
    return np.maximum(min_volume, min_height * base)


def lightest_box(
    heat: Array, min_volume: Array, min_height: Array, max_aspect_ratio: Array, cooling: Cooling
) -> Box:
    """Steps 1 to 4. Where many shapes have the least volume, this is the squarest, and then the tallest."""
    volume = least_volume(heat, min_volume, min_height, max_aspect_ratio, cooling)

    def spare_on_square_base(height: Array) -> Array:
        side = np.sqrt(volume / height)
        return shed_heat(side, side, height, cooling) - heat

    cube = np.cbrt(volume)
    height = np.select(
        [spare_on_square_base(cube) >= 0, spare_on_square_base(min_height) > 0],
        [cube, bisect(spare_on_square_base, min_height, cube)],
        min_height,
    )
    aspect_ratio = aspect_ratio_to_shed(heat, height, volume / height, cooling)
    # Rounding must not carry K past its limit.
    return Box(volume, height, np.minimum(aspect_ratio, max_aspect_ratio))
