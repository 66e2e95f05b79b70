"""Round conductors in vacuum, which are cooled by radiation alone.

The source is G. E. Schwarze, Performance Analysis of Radiation Cooled DC Transmission Lines for High Power
Space Systems (NASA Lewis Research Center). The paper treats bare, solid conductors; the functions for
insulation are the closed forms for a coaxial cylinder.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .radiation import STEFAN_BOLTZMANN

REFERENCE_TEMPERATURE = 293.0


class Metal(NamedTuple):
    """The properties of a conductor's metal."""

    resistivity: Array  # Ω·m at 293 K
    density: Array  # kg/m³
    melting_point: Array  # K


#: Resistivity and density from Schwarze's Table 1; melting points are the ITS-90 freezing points.
METALS = {
    "aluminum": Metal(2.828e-8, 2699.0, 933.47),
    "copper": Metal(1.724e-8, 8890.0, 1357.77),
    "silver": Metal(1.593e-8, 10492.0, 1234.93),
    "gold": Metal(2.44e-8, 19260.0, 1337.33),
}


def resistivity_at(temperature: Array, reference: Array, zero_resistance_temperature: Array) -> Array:
    """A metal's resistivity, as Schwarze's straight line: ρ = ρ₀ (T − Tz)/(293 K − Tz).

    It holds from about 150 K to the melting point.

    Args:
        temperature: T, in K.
        reference: ρ₀, the resistivity at 293 K, in Ω·m.
        zero_resistance_temperature: Tz, in K. The paper gives 38.5 K for copper and aluminum.

    Returns:
        The resistivity in Ω·m.

    Examples:
        Resistivity doubles 254.5 K above the reference:

        >>> print(f"{resistivity_at(547.5, 1.724e-8, 38.5):.3e}")
        3.448e-08
    """
    span = REFERENCE_TEMPERATURE - zero_resistance_temperature
    return reference * (temperature - zero_resistance_temperature) / span


def balanced_diameter(current: Array, resistivity: Array, flux: Array) -> Array:
    """The diameter of a bare, solid conductor that radiates its own I²R loss: d = (4ρI²/(π²q))^⅓.

    From Schwarze, for direct current and a conductor at one temperature.

    Args:
        current: I, in A.
        resistivity: ρ at the conductor's temperature, in Ω·m.
        flux: q, the net flux that the surface radiates, in W/m².

    Returns:
        The diameter in m.

    Examples:
        The paper's Table 4(a) gives 7.9 mm for copper that carries 200 A at 404 K:

        >>> from .radiation import radiated_flux
        >>> flux = radiated_flux(0.8 * 0.84, 404, 273)
        >>> print(f"{1e3 * balanced_diameter(200, resistivity_at(404, 1.724e-8, 38.5), flux):.1f}")
        7.9
    """
    return np.cbrt(4 * resistivity * current**2 / (np.pi**2 * flux))


def balanced_temperature(
    reference_loss: Array,
    radiating_width: Array,
    sink_temperature: Array,
    zero_resistance_temperature: Array,
    thermal_resistance: Array = 0.0,
) -> Array:
    """The temperature at which a given conductor radiates its own loss.

    Schwarze's balance for each metre, solved for T: q′ = q′₀ (T − Tz)/(293 K − Tz) = σ w (Tₛ⁴ − T₀⁴), with
    the surface at Tₛ = T − R′q′. It holds where `resistivity_at` does. Under too much insulation the loss
    outruns the cooling at every temperature, and the result is then far above any melting point.

    Args:
        reference_loss: q′₀, the I²R loss at 293 K, in W/m.
        radiating_width: w, the outer perimeter times emissivity and view factor, in m.
        sink_temperature: T₀, in K.
        zero_resistance_temperature: Tz, in K.
        thermal_resistance: R′, from the conductor to the outer surface, in K·m/W.

    Returns:
        The conductor's temperature in K.

    Examples:
        The paper's Table 4(a) gives 319 K for 34.8 mm of copper that carries 1000 A:

        >>> loss = 1000**2 * 1.724e-8 / (np.pi / 4 * 0.0348**2)
        >>> print(f"{balanced_temperature(loss, 0.8 * 0.84 * np.pi * 0.0348, 273, 38.5):.0f}")
        319
    """
    zero = zero_resistance_temperature
    slope = reference_loss / (REFERENCE_TEMPERATURE - zero)
    passed = np.maximum(1 - slope * thermal_resistance, 1e-3)
    heating = slope / passed / (STEFAN_BOLTZMANN * radiating_width)

    # The balance is convex, so Newton's method falls steadily from this upper bound.
    coldest = np.maximum(sink_temperature, np.abs(zero))
    surface = coldest + np.cbrt(heating)
    for _ in range(10):
        cube = surface * surface * surface
        excess = cube * surface - np.square(np.square(sink_temperature)) - heating * (surface - zero)
        surface = np.maximum(surface - excess / np.abs(4 * cube - heating), zero)
    return zero + (surface - zero) / passed


def insulated_diameter(diameter: Array, voltage: Array, working_field: Array) -> Array:
    """The least diameter over insulation that keeps its electric field within a limit: D = d exp(2V/(E d)).

    This inverts the field at the conductor of a coaxial cylinder, E = 2V/(d ln(D/d)). It holds for one
    uniform dielectric on a smooth conductor, with the whole voltage across it.

    Args:
        diameter: d, the conductor's outside diameter, in m.
        voltage: V, in V.
        working_field: E, the greatest field allowed, in V/m.

    Returns:
        The diameter in m.

    Examples:
        Where 2V = E d, the ratio of the diameters is e:

        >>> print(f"{insulated_diameter(0.002, 2000, 2e6) / 0.002:.4f}")
        2.7183
    """
    return diameter * np.exp(2 * voltage / (working_field * diameter))
