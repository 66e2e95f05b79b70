"""A saturated liquid that boils as it flows along a smooth tube.

The two film correlations were taken from, and are checked against, the `ht` library (version 1.2).
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .convection import tube_reynolds, turbulent_tube_film
from .fluids import Coolant, Fluid, Vapour

GAS_CONSTANT = 8.314462618  # J/(mol·K)
#: Cooper's film grows as this power of the wall's superheat.
NUCLEATE_EXPONENT = 0.67 / 0.33
#: Saturated nitrogen and methane vapour grow denser as this power of pressure, to 4 bar (CoolProp).
SATURATED_EXPONENT = 0.93

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class Film(NamedTuple):
    """A film that grows with the wall's superheat ΔT: h = √(convective² + (nucleate·ΔT^2.03)²)."""

    convective: Array  # W/(m²·K)
    nucleate: Array  # W/(m²·K) at a superheat of 1 K; 0 where nothing boils


def pool_boiling_film(vapour: Vapour, superheat: Array) -> Array:
    """Cooper's film for nucleate boiling: h = 55 q^0.67 pᵣ^0.12 (−log₁₀ pᵣ)^−0.55 M^−0.5, with q = h ΔT.

    From M. G. Cooper (1984), for a surface roughness of 1 µm, with M in g/mol. It holds on a wetted wall,
    below the critical heat flux.

    Args:
        vapour: The pressure, critical pressure and molar mass.
        superheat: ΔT, the wall's temperature above the boiling point, in K.

    Returns:
        The film coefficient in W/(m²·K).

    Examples:
        `ht` gives 1558 for water at 1 atm and 4.3 K:

        >>> print(f"{pool_boiling_film(Vapour(101325, 22048321, 0.01802, 1.2e-5), 4.3):.0f}")
        1558
    """
    reduced = vapour.pressure / vapour.critical_pressure
    fluid = 55 * reduced**0.12 * (-np.log10(reduced)) ** -0.55 / np.sqrt(1e3 * vapour.molar_mass)
    return fluid ** (1 / 0.33) * superheat**NUCLEATE_EXPONENT


def flow_boiling_film(
    liquid: Fluid, vapour: Vapour, vapour_density: Array, mass_flow: Array, bore: Array, quality: Array
) -> Film:
    """Liu and Winterton's film: h² = (F hₗ)² + (S h_pool)².

    hₗ is the Dittus–Boelter film of the whole flow as liquid, F = (1 + x Pr (ρₗ/ρᵥ − 1))^0.35 and
    S = 1/(1 + 0.055 F^0.1 Re^0.16). From Z. Liu and R. H. S. Winterton, Int. J. Heat Mass Transfer 34 (1991),
    2759. It holds for turbulent flow that wets the whole wall, so not near dry-out or in film boiling.

    Args:
        liquid: The liquid's properties.
        vapour: The pressure, critical pressure and molar mass.
        vapour_density: ρᵥ, in kg/m³.
        mass_flow: Liquid and vapour together, in kg/s.
        bore: The tube's inside diameter, in m.
        quality: x, the share of the flow that is vapour.

    Returns:
        The two terms, in W/(m²·K).

    Examples:
        `ht`'s worked example gives 4748 at a superheat of 7 K:

        >>> liquid, vapour = Fluid(567, 2300, 156e-6, 0.086, 0), Vapour(1e6, 22e6, 0.04402, 1e-5)
        >>> film = flow_boiling_film(liquid, vapour, 18.09, mass_flow=1, bore=0.3, quality=0.4)
        >>> print(f"{np.hypot(film.convective, film.nucleate * 7**NUCLEATE_EXPONENT):.0f}")
        4748
    """
    reynolds = tube_reynolds(liquid, mass_flow, bore)
    enhancement = (1 + quality * liquid.prandtl * (liquid.density / vapour_density - 1)) ** 0.35
    suppression = 1 / (1 + 0.055 * enhancement**0.1 * reynolds**0.16)
    convective = enhancement * turbulent_tube_film(liquid, reynolds, bore, 0.023)
    return Film(convective, suppression * pool_boiling_film(vapour, 1.0))


def mixture_gradient(
    liquid: Fluid, vapour: Vapour, vapour_density: Array, mass_flux: Array, bore: Array, exit_quality: Array
) -> Array:
    """The mean friction gradient along a tube in which the quality rises evenly from 0.

    Liquid and vapour move as one fluid: dp/dz = f G² v/(2D), with v = x/ρᵥ + (1 − x)/ρₗ, Blasius's
    f = 0.316 Re^−0.25 and 1/μ = x/μᵥ + (1 − x)/μₗ. It holds for turbulent flow in a straight, smooth tube,
    at one pressure; see `compressible_drop`. With a quality of 0 it is that of any single-phase fluid.

    Args:
        liquid: The properties of the fluid that enters.
        vapour: The vapour's viscosity.
        vapour_density: ρᵥ, in kg/m³.
        mass_flux: G, in kg/(m²·s).
        bore: D, in m.
        exit_quality: x at the outlet.

    Returns:
        The gradient in Pa/m.

    Examples:
        Water at 1 m/s in a 10 mm tube has Re = 10⁴, so f = 0.0316:

        >>> water, steam = Fluid(1000, 4180, 1e-3, 0.6, 0), Vapour(1e5, 22e6, 0.018, 1.2e-5)
        >>> print(f"{mixture_gradient(water, steam, 0.6, 1000, 0.01, exit_quality=0):.0f}")
        1580
    """
    gradient: Array = 0.0
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        quality = exit_quality * (1 + node) / 2
        volume = quality / vapour_density + (1 - quality) / liquid.density
        reynolds = mass_flux * bore * (quality / vapour.viscosity + (1 - quality) / liquid.viscosity)
        gradient = gradient + weight / 2 * 0.316 / np.sqrt(np.sqrt(reynolds)) * volume
    return gradient * mass_flux**2 / (2 * bore)


def compressible_drop(drop: Array, outlet_pressure: Array, exponent: Array) -> Array:
    """The pressure drop of a fluid whose density grows upstream as pⁿ.

    Integrating pⁿ dp gives p_in = p_out (1 + (1 + n) Δp₀/p_out)^(1/(1 + n)). It holds well short of choking.

    Args:
        drop: Δp₀, the drop worked with the outlet's density throughout, in Pa.
        outlet_pressure: p_out, in Pa.
        exponent: n, which is 1 for an ideal gas at one temperature.

    Returns:
        The drop in Pa.

    Examples:
        For an ideal gas p_in² = p_out² + 2 p_out Δp₀, so 4 bar becomes 2 bar:

        >>> print(f"{compressible_drop(4e5, 1e5, 1):.0f}")
        200000
    """
    return outlet_pressure * np.expm1(np.log1p((1 + exponent) * drop / outlet_pressure) / (1 + exponent))


def boiling_point(coolant: Coolant, vapour: Vapour, pressure: Array) -> Array:
    """The boiling point at another pressure, by Clausius and Clapeyron: 1/T = 1/T₀ − R ln(p/p₀)/(M L).

    For nitrogen it is within 1 K of CoolProp from 1 to 5 bar. Beyond the critical pressure it stays at its
    value there.

    Args:
        coolant: The boiling point T₀ and latent heat L at the pressure p₀.
        vapour: p₀, the critical pressure and the molar mass M.
        pressure: p, in Pa.

    Returns:
        The temperature in K.

    Examples:
        CoolProp gives 83.6 K for nitrogen at 2 bar:

        >>> from .fluids import COOLANTS, VAPOURS
        >>> print(f"{boiling_point(COOLANTS['ln2'], VAPOURS['ln2'], 2e5):.0f}")
        84
    """
    ratio = np.minimum(pressure, vapour.critical_pressure) / vapour.pressure
    slope = GAS_CONSTANT / (vapour.molar_mass * coolant.latent_heat)
    return 1 / (1 / coolant.temperature - slope * np.log(ratio))
