"""The heat balance of one thermocouple between a sunlit plate and a radiator, both facing space at 0 K.

Equation numbers are those of the RCA report cited in `thermoelectric`. Each plate is a disc with the legs at
its centre. The rest of it, the annulus, gains or loses heat uniformly, which gives Eq. 13's temperatures.
That fails for a plate so wide that its edge comes out hotter than sunlight alone could make it.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .conduction import slab_conductance
from .radiation import STEFAN_BOLTZMANN, equilibrium_temperature
from .roots import bisect, newton
from .thermoelectric import Legs, Operation, operate

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_TYPICAL_TEMPERATURE = 800.0  # K, for the first guess only


class Annulus(NamedTuple):
    """Eq. 13's shape, g = ln(u/a) − (u − a), with u the plate's share inside a radius and a the legs'."""

    area: Array  # m²
    edge: Array  # g at the rim
    moments: tuple[Array, ...]  # area averages of g, g², g³ and g⁴

    def mean_fourth_power(self, inner: Array, rise: Array) -> Array:
        """The area average of T⁴ for T = inner + rise·g: the integrals of Eqs. 17 to 19."""
        first, second, third, fourth = self.moments
        inner2, rise2, cross = inner * inner, rise * rise, 4 * inner * rise
        leading = inner2 * (inner2 + first * cross + 6 * second * rise2)
        return leading + rise2 * (third * cross + fourth * rise2)


def annulus(plate_area: Array, leg_area: Array) -> Annulus:
    """The moments by Gauss quadrature in ln u, in place of Eq. 20's midpoint sum."""
    share = leg_area / plate_area
    span = -np.log(share)
    log_ratio = span * (1 + _NODES[:, None]) / 2
    inside = share * np.exp(log_ratio)
    shape = log_ratio - (inside - share)
    terms = _WEIGHTS[:, None] * inside
    # The built-in sum adds in one order for any batch size; NumPy's does not.
    total = sum(terms)
    moments = []
    for _ in range(4):
        terms = terms * shape
        moments.append(sum(terms) / total)
    return Annulus(plate_area - leg_area, span - (1 - share), tuple(moments))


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
    hot_centre_loss = hot.emittance * couple.leg_area * np.square(hot_centre**2)
    cold_centre_loss = cold.emittance * couple.leg_area * np.square(cold_centre**2)
    centre_absorbed = couple.absorbed * couple.leg_area / (couple.leg_area + ring.area)
    hot_rise = hot.spreading * (operation.heat - centre_absorbed + hot_centre_loss)
    cold_rise = cold.spreading * (cold_centre_loss - leaving)

    # Eqs. 17 to 19
    hot_loss = hot_centre_loss + hot.emittance * ring.area * ring.mean_fourth_power(hot_centre, hot_rise)
    cold_loss = cold_centre_loss + cold.emittance * ring.area * ring.mean_fourth_power(cold_centre, cold_rise)
    leak = couple.shunt_conductance * (hot_inner - cold_inner + (hot_rise - cold_rise) * ring.moments[0])
    if np.count_nonzero(couple.shunt_emissivity):
        facing = ring.mean_fourth_power(hot_inner, hot_rise) - ring.mean_fourth_power(cold_inner, cold_rise)
        leak = leak + STEFAN_BOLTZMANN * couple.shunt_emissivity * ring.area * facing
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
    """The unknowns for plates of uniform temperature, with no current."""
    area = couple.leg_area + couple.ring.area
    hot_emittance, cold_emittance = couple.hot.emittance * area, couple.cold.emittance * area
    legs = couple.legs.conductance.at(_TYPICAL_TEMPERATURE)
    radiative = 4 * STEFAN_BOLTZMANN * _TYPICAL_TEMPERATURE**3 * couple.shunt_emissivity * couple.ring.area
    shunt = couple.shunt_conductance + radiative
    path = 1 / (1 / legs + couple.hot.stack + couple.cold.stack)

    def excess(radiator: Array) -> Array:
        heat = cold_emittance * np.square(radiator**2)
        return heat + hot_emittance * np.square((radiator + heat / (path + shunt)) ** 2) - couple.absorbed

    hottest = equilibrium_temperature(couple.absorbed / area, couple.cold.emittance / STEFAN_BOLTZMANN)
    radiator = bisect(excess, 0 * hottest, 1.01 * hottest, steps=7)
    drop = cold_emittance * np.square(radiator**2) / (path + shunt)
    cold_junction = radiator + drop * path * couple.cold.stack
    return np.array([np.log(cold_junction), np.log(drop * path / legs), drop * shunt / couple.absorbed])


def solve(couple: Couple) -> State:
    """The steady state of each design, or NaN where there is none."""
    return state(couple, newton(lambda unknowns: state(couple, unknowns).imbalances, first_guess(couple)))
