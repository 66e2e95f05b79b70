"""The heat balance of one thermocouple between a sunlit plate and a radiator, both facing space at 0 K.

Equation numbers are those of the RCA report cited in `thermoelectric`. Each plate is a disc with the legs at
its centre. The rest of it, the annulus, gains or loses heat uniformly, which gives Eq. 13's temperatures.
That fails for a plate so wide that its edge comes out hotter than sunlight alone could make it.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .conduction import slab_conductance
from .radiation import STEFAN_BOLTZMANN
from .roots import bisect, newton
from .thermoelectric import Legs, Operation, operate

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TYPICAL_COLD, _TYPICAL_HOT = 700.0, 1050.0  # K, for the first guess only


class Annulus(NamedTuple):
    """Eq. 13's shape, g = ln(u/a) − (u − a), with u the plate's share inside a radius and a the legs'."""

    area: Array  # m²
    edge: Array  # g at the rim
    mean: Array  # area average of g
    series: tuple[Array, ...]  # area averages of 4g, 6g², 4g³ and g⁴

    def radiance_factor(self, inner: Array, rise: Array) -> Array:
        """The area average of (T/inner)⁴ for T = inner + rise·g: the integrals of Eqs. 17 to 19."""
        first, second, third, fourth = self.series
        ratio = rise / inner
        return (((fourth * ratio + third) * ratio + second) * ratio + first) * ratio + 1


def annulus(plate_area: Array, leg_area: Array) -> Annulus:
    """The averages by Gauss quadrature in ln u, in place of Eq. 20's midpoint sum."""
    share = leg_area / plate_area
    span = -np.log(share)
    sums = np.zeros((5, *np.shape(share)))
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        log_ratio = span * ((1 + node) / 2)
        inside = share * np.exp(log_ratio)
        shape = log_ratio - (inside - share)
        term = weight * inside
        for power in range(5):
            sums[power] += term
            term *= shape
    mean, square, cube, fourth = sums[1:] / sums[0]
    return Annulus(plate_area - leg_area, span - (1 - share), mean, (4 * mean, 6 * square, 4 * cube, fourth))


class Plate(NamedTuple):
    emittance: Array  # W/(m²·K⁴), σε of the outer face
    through: Array  # K/W, from face to face (Eq. 29)
    spreading: Array  # K/W, Eq. 13's factor on g for each watt that the annulus gains
    stack: Array  # K/W, between the plate and its junction


def plate(
    ring: Annulus, area: Array, thickness: Array, conductivity: Array, emissivity: Array, stack: Array
) -> Plate:
    return Plate(
        emittance=STEFAN_BOLTZMANN * emissivity,
        through=1 / slab_conductance(conductivity, area, thickness),
        spreading=area / (4 * np.pi * conductivity * thickness * ring.area),
        stack=stack,
    )


class Couple(NamedTuple):
    legs: Legs
    load_ratio: Array
    leg_area: Array  # m², both legs
    ring: Annulus
    hot: Plate
    cold: Plate
    absorbed: Array  # W (Eq. 1)
    shunt_conductance: Array  # W/K, of the insulation; zero without it
    shunt_emissivity: Array  # between the plates (Eq. 7); zero with insulation


class State(NamedTuple):
    """Temperatures are in K and heat flows in W. A plate's outer face is at centre + rise·g."""

    operation: Operation
    hot_junction: Array
    cold_junction: Array
    hot_centre: Array
    hot_rise: Array
    cold_centre: Array
    cold_rise: Array
    transmitted: Array
    shunt: Array
    #: Eqs. 18, 17 and 19, as shares of the absorbed heat. All are zero at the solution.
    imbalances: tuple[Array, Array, Array]


def state(couple: Couple, unknowns: Array) -> State:
    """Everything that follows from ln(cold junction), ln(drop across the legs) and shunt/absorbed heat."""
    ring, hot, cold = couple.ring, couple.hot, couple.cold
    cold_junction = np.exp(unknowns[0])
    hot_junction = cold_junction + np.exp(unknowns[1])
    shunt = unknowns[2] * couple.absorbed
    operation = operate(couple.legs, cold_junction, hot_junction, couple.load_ratio)
    transmitted = operation.heat + shunt
    leaving = operation.heat - operation.power
    rejected = leaving + shunt

    # Eqs. 24 and 25
    hot_inner = hot_junction + operation.heat * hot.stack
    cold_inner = cold_junction - leaving * cold.stack
    hot_centre = hot_inner + transmitted * hot.through
    cold_centre = cold_inner - rejected * cold.through

    # Eqs. 13 and 14: the annuli carry what the plates' centres do not.
    hot_flux = hot.emittance * np.square(hot_centre**2)
    cold_flux = cold.emittance * np.square(cold_centre**2)
    centre_absorbed = couple.absorbed * couple.leg_area / (couple.leg_area + ring.area)
    hot_rise = hot.spreading * (hot_flux * couple.leg_area + operation.heat - centre_absorbed)
    cold_rise = cold.spreading * (cold_flux * couple.leg_area - leaving)

    # Eqs. 17 to 19
    hot_loss = hot_flux * (ring.radiance_factor(hot_centre, hot_rise) * ring.area + couple.leg_area)
    cold_loss = cold_flux * (ring.radiance_factor(cold_centre, cold_rise) * ring.area + couple.leg_area)
    leak = couple.shunt_conductance * (hot_inner - cold_inner + (hot_rise - cold_rise) * ring.mean)
    if np.count_nonzero(couple.shunt_emissivity):
        down = np.square(hot_inner**2) * ring.radiance_factor(hot_inner, hot_rise)
        up = np.square(cold_inner**2) * ring.radiance_factor(cold_inner, cold_rise)
        leak = leak + STEFAN_BOLTZMANN * couple.shunt_emissivity * ring.area * (down - up)
    imbalances = (
        (cold_loss - rejected) / couple.absorbed,
        (hot_loss + transmitted) / couple.absorbed - 1,
        (shunt - leak) / couple.absorbed,
    )
    return State(
        operation, hot_junction, cold_junction, hot_centre, hot_rise, cold_centre, cold_rise,
        transmitted, shunt, imbalances,
    )  # fmt: skip


def first_guess(couple: Couple) -> Array:
    """The unknowns with each plate at its mean temperature and the legs' properties at a typical one."""
    ring, hot, cold = couple.ring, couple.hot, couple.cold
    hot_emittance, cold_emittance = (face.emittance * (couple.leg_area + ring.area) for face in (hot, cold))
    typical = operate(couple.legs, _TYPICAL_COLD, _TYPICAL_HOT, couple.load_ratio)
    legs = (_TYPICAL_HOT - _TYPICAL_COLD) / typical.heat
    hot_side, cold_side = (face.stack + face.spreading * ring.mean for face in (hot, cold))
    path = 1 / (hot_side + legs + cold_side)
    gap_emittance = STEFAN_BOLTZMANN * couple.shunt_emissivity * ring.area

    def plates(heat: Array) -> tuple[Array, Array, Array]:
        """The two temperatures at which `heat` is transmitted, and the shunt's conductance between them."""
        hot2, cold2 = np.sqrt((couple.absorbed - heat) / hot_emittance), np.sqrt(heat / cold_emittance)
        sunlit, radiator = np.sqrt(hot2), np.sqrt(cold2)
        return (
            sunlit,
            radiator,
            couple.shunt_conductance + gap_emittance * (hot2 + cold2) * (sunlit + radiator),
        )

    def excess(heat: Array) -> Array:
        sunlit, radiator, shunt = plates(heat)
        return heat - (path + shunt) * (sunlit - radiator)

    heat = bisect(excess, 0 * path, couple.absorbed, steps=7)
    _, radiator, shunt = plates(heat)
    drop = heat / (path + shunt)
    cold_junction = radiator + drop * path * cold_side
    return np.array([np.log(cold_junction), np.log(drop * path * legs), drop * shunt / couple.absorbed])


def solve(couple: Couple) -> State:
    """The steady state of each design, or NaN where there is none."""
    return state(couple, newton(lambda unknowns: state(couple, unknowns).imbalances, first_guess(couple)))
