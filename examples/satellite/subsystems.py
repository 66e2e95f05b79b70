"""The subsystems of a small satellite, in SI units. Every coefficient is assumed, for illustration."""

import numpy as np

SIGMA = 5.670374419e-8
ORBIT = 5700.0
THERMOSTAT = 268.0


def radio(radio_power):
    """The link gives 2 Mbit/s for each doubling of its signal-to-noise ratio."""
    return {"data_rate": 2 * np.log2(1 + radio_power / 0.5), "radio_draw": 4 + radio_power / 0.3}


def supply(bus_power, eclipse, sunlight):
    """The array carries the bus in daylight and refills the battery, which loses a tenth of what it gets."""
    stored = bus_power * eclipse
    daylight_power = bus_power + stored / 0.9 / (ORBIT - eclipse)
    return {
        "area_needed": daylight_power / (0.22 * sunlight),
        "capacity_needed": stored / 0.25,
        "charging_heat": stored * (1 / 0.9 - 1) / ORBIT,
    }


def fixed_radiator(radiator_area, dissipation, sink):
    return _balance(radiator_area, dissipation, sink, 0.88, 0.88, mass=3 * radiator_area)


def louvred_radiator(radiator_area, dissipation, sink):
    return _balance(radiator_area, dissipation, sink, 0.7, 0.14, mass=0.5 + 7 * radiator_area)


def _balance(area, dissipation, sink, when_open, when_shut, mass):
    """The heater makes up whatever the radiator sheds beyond the dissipation at the thermostat's setting."""
    unheated = (dissipation / (SIGMA * when_open * area) + sink**4) ** 0.25
    shed = SIGMA * when_shut * area * (THERMOSTAT**4 - sink**4)
    return {
        "bay_temperature": np.maximum(unheated, THERMOSTAT),
        "heater": np.maximum(shed - dissipation, 0),
        "radiator_mass": mass,
    }
