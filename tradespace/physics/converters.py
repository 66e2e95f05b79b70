"""The semiconductors and error amplifier of a 28 V dc-dc converter.

From Sections 3.5.5 and 3.5.6 of TRW Report E-7061.2-252 (1966), for devices of that date and 1 to 200 W.
"""

from typing import NamedTuple

import numpy as np
from scipy.constants import pound

from .arrays import Array

#: W. Converters up to this output use 1 A devices, and larger ones 10 A devices.
SMALL_DEVICE_POWER = 10.0
#: Shares of the output power that each switching stage loses in base drive and in saturation.
BASE_DRIVE = 0.027
SATURATION = 0.018


class Circuit(NamedTuple):
    """A circuit's semiconductors. `small` is with 1 A devices and `large` with 10 A ones."""

    stages: Array
    diode_loss: Array  # steady, as a share of the output power
    small_mass: Array  # lb
    large_mass: Array
    small_loss_time: Array  # s: the switching loss is this time × f × P
    large_loss_time: Array


# Loss times are the report's quoted values: Eqs. 11 + 13 + 14 for the RSWI, 11 + 13 for the PWI, and 15 + 16
# for the ES. Eq. 16's 12 is printed as 1.2, but it must stand to 40 as the recovery times do, 150 to 500 ns.
CIRCUITS = {
    "rswi": Circuit(2, 0.035, 0.020, 0.050, (80 + 23 + 120) * 1e-8, (470 + 120 + 1200) * 1e-8),
    "pwi": Circuit(1, 0.035, 0.015, 0.045, (80 + 23) * 1e-8, (470 + 120) * 1e-8),
    "es": Circuit(1, 0.025, 0.010, 0.025, (63 + 12) * 1e-8, (480 + 40) * 1e-8),
}
# The report gives the push-pull circuit no semiconductor data, only "equally good efficiency".
CIRCUITS["es_push_pull"] = CIRCUITS["es"]


class SwitchingTimes(NamedTuple):
    """The report's t1 to t5, in s."""

    turn_on: float
    diode_recovery: float
    diode_turn_on: float
    turn_off: float
    storage: float


SMALL_DEVICES = SwitchingTimes(100e-9, 150e-9, 10e-9, 100e-9, 200e-9)
LARGE_DEVICES = SwitchingTimes(1e-6, 500e-9, 10e-9, 1e-6, 2e-6)


def semiconductor_mass(circuit: Circuit, power: Array) -> Array:
    """Transistors and diodes without their mounting, in kg."""
    return _by_rating(power, circuit.small_mass, circuit.large_mass) * pound


def drive_power(circuit: Circuit, power: Array) -> Array:
    """The base drive of all stages, in W."""
    return circuit.stages * BASE_DRIVE * power


def steady_loss(circuit: Circuit, power: Array) -> Array:
    """Base drive, saturation and diode drop, in W."""
    return (circuit.stages * (BASE_DRIVE + SATURATION) + circuit.diode_loss) * power


def switching_loss(circuit: Circuit, power: Array, frequency: Array) -> Array:
    """τ f P in W, at the highest input voltage: Eqs. 11 and 13 to 16."""
    return _by_rating(power, circuit.small_loss_time, circuit.large_loss_time) * frequency * power


def control_range(power: Array, frequency: Array) -> Array:
    """The share of each period that is not spent in switching, 1 − f Σt: Eq. 12."""
    return 1 - frequency * _by_rating(power, sum(SMALL_DEVICES), sum(LARGE_DEVICES))


def amplifier_mass(drive: Array) -> Array:
    """0.022 lb for the reference and gain stages, and 0.03 lb + 0.2 lb/W for the driver (Eq. 17), in kg."""
    return (0.022 + 0.03 + 0.2 * drive) * pound


def amplifier_loss(drive: Array, power: Array) -> Array:
    """0.2 W (0.12 W below 1 W of output) and 30 % of the drive, in W."""
    return np.where(power < 1, 0.12, 0.2) + 0.3 * drive


def _by_rating(power: Array, small: Array, large: Array) -> Array:
    return np.where(power <= SMALL_DEVICE_POWER, small, large)
