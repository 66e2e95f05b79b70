"""A simply supported rectangular plate under uniform pressure, by Lévy's series. Small deflections only."""

import numpy as np

from .arrays import Array


def plate_centre(
    pressure: Array, first_side: Array, second_side: Array, poisson: Array
) -> tuple[Array, Array]:
    """The greatest bending moment in N·m/m, and the deflection times the flexural rigidity in N·m².

    A square of side a with ν = 0.3 gives 0.0479 p a² and 0.00406 p a⁴; a long strip, p a²/8 and 5 p a⁴/384.
    """
    short, long = np.minimum(first_side, second_side), np.maximum(first_side, second_side)
    moment: Array = 1 / 8
    deflection: Array = 5 / 384
    for order, sign in ((1, 1), (3, -1), (5, 1)):
        wave = order * np.pi
        reach = wave * long / (2 * short)
        term = 2 * sign / np.cosh(reach)
        moment = moment - term * (2 + (1 - poisson) * reach * np.tanh(reach)) / wave**3
        deflection = deflection - term * (2 + reach * np.tanh(reach)) / wave**5
    return moment * pressure * short**2, deflection * pressure * short**4


def sandwich_rigidity(modulus: Array, poisson: Array, face: Array, core: Array) -> Array:
    """D = E t c²/(2(1 − ν²)) in N·m, for two thin faces on a core that does not shear."""
    return modulus * face * core**2 / (2 * (1 - poisson**2))
