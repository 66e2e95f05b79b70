"""A compartment that vents through an orifice as its launch vehicle climbs."""

from .arrays import Array

HEAT_CAPACITY_RATIO = 1.4


def peak_vent_pressure(volume: Array, effective_area: Array, air_density: Array, ascent_rate: Array) -> Array:
    """The greatest pressure in Pa over that outside: Δp = ½ ρ₀ (V r/(γ Cd A))².

    `effective_area` is Cd·A and `air_density` is that at lift-off. `ascent_rate` r, in 1/s, is the greatest
    |dP/dt|/P^(1 − 1/(2γ)) of the flight, with P the outside pressure as a share of that at lift-off.
    The air expands adiabatically, and Δp must be small beside the outside pressure.
    This is Eq. 2 of Appendix B of TRW 14051-6004-T0-00.
    """
    return air_density / 2 * (volume * ascent_rate / (HEAT_CAPACITY_RATIO * effective_area)) ** 2
