"""A thermocouple between two junction temperatures, and arrays of couples.

Equation numbers are those of Raag, Berlin and Gnau, Solar Thermoelectric Generator Design and Panel
Development Program (RCA, NAS 3-10600, 1967).
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .silicon_germanium import COLDEST, HOTTEST, Quadratic


class Legs(NamedTuple):
    """The n and p legs together, as functions of temperature."""

    seebeck: Quadratic  # V/K
    resistance: Quadratic  # Ω, with the contacts (Eq. 31)
    conductance: Quadratic  # W/K (Eq. 29)


class Operation(NamedTuple):
    current: Array  # A
    voltage: Array  # V, across the load
    power: Array  # W, into the load
    heat: Array  # W, into the hot junction
    resistance: Array  # Ω, internal


def operate(legs: Legs, cold: Array, hot: Array, load_ratio: Array) -> Operation:
    """Eqs. 21, 22, 26 and 27, with properties averaged between the junctions (Eq. 32).

    The hot junction takes conduction and Peltier heat, less half the Joule and Thomson heat:
    Q = KΔT + I·S(Th)·Th − I²R/2 − IμΔT/2. Integrating T dS/dT by parts gives μΔT = S(Th)·Th − S(Tc)·Tc − SΔT.
    Outside the range of the property fits a junction takes the properties of the nearer end.
    """
    low = np.minimum(np.maximum(cold, COLDEST), HOTTEST)
    high = np.minimum(np.maximum(hot, COLDEST), HOTTEST)
    middle = (low + high) / 2
    square = middle * middle + (high - low) ** 2 / 12
    drop = hot - cold

    emf = legs.seebeck.mean(middle, square) * drop
    resistance = legs.resistance.mean(middle, square)
    internal_drop = emf / (1 + load_ratio)
    current = internal_drop / resistance
    voltage = internal_drop * load_ratio
    peltier = legs.seebeck.at(high) * hot
    thomson = peltier - legs.seebeck.at(low) * cold - emf
    heat = legs.conductance.mean(middle, square) * drop + current * (peltier - (internal_drop + thomson) / 2)
    return Operation(current, voltage, current * voltage, heat, resistance)


def wire_array(
    couple_power: Array, couple_voltage: Array, power: Array, voltage: Array, tolerance: Array
) -> tuple[Array, Array]:
    """The fewest parallel strings, and couples in each, that give `power` at `voltage` ± `tolerance`."""
    couples = power / couple_power
    shortest = np.ceil(voltage * (1 - tolerance) / couple_voltage)
    longest = np.maximum(np.floor(voltage * (1 + tolerance) / couple_voltage), shortest)
    strings = np.ceil(couples / longest)
    return strings, np.maximum(np.ceil(couples / strings), shortest)
