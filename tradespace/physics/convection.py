"""Forced and natural convection, and duct friction. Film coefficients are in W/(m²·K)."""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .fluids import Fluid

GRAVITY = 9.80665

#: Reynolds numbers at which flow in a duct stops being laminar, and is fully turbulent.
LAMINAR_END = 2300.0
TURBULENT_START = 10_000.0

# Shah and London's fits for developed laminar flow in a rectangle, as polynomials in its aspect ratio.
_NUSSELT_AT_UNIFORM_TEMPERATURE = 7.541 * np.array([-0.548, 2.702, -5.119, 4.970, -2.610, 1])
_FRICTION_TIMES_REYNOLDS = 96 * np.array([-0.2537, 0.9564, -1.7012, 1.9467, -1.3553, 1])


class DuctFlow(NamedTuple):
    speed: Array  # m/s
    reynolds: Array
    film_coefficient: Array
    friction_drop: Array  # Pa


def tube_reynolds(fluid: Fluid, mass_flow: Array, diameter: Array) -> Array:
    """Re = 4ṁ/(π D μ)."""
    return 4 * mass_flow / (np.pi * diameter * fluid.viscosity)


def turbulent_tube_film(fluid: Fluid, reynolds: Array, diameter: Array, constant: Array) -> Array:
    """h = C (k/D) Re^0.8 Pr^0.4, the Dittus–Boelter form. Not for laminar flow."""
    return constant * fluid.conductivity / diameter * reynolds**0.8 * fluid.prandtl**0.4


def rayleigh(fluid: Fluid, size: Array, difference: Array) -> Array:
    """Ra = g β ΔT L³ ρ² Pr/μ², in Earth's gravity."""
    return (
        GRAVITY * fluid.expansion * difference * size**3 * (fluid.density / fluid.viscosity) ** 2
    ) * fluid.prandtl


def natural_film(fluid: Fluid, size: Array, difference: Array, constant: Array) -> Array:
    """h = C (k/L) Ra^¼, for laminar natural convection: Ra from about 10³ to 10⁹."""
    return constant * fluid.conductivity / size * rayleigh(fluid, size, difference) ** 0.25


def rectangular_duct(fluid: Fluid, flow: Array, width: Array, height: Array, length: Array) -> DuctFlow:
    """Mean film coefficient and friction for `flow` m³/s of a gas in a smooth duct at one temperature.

    Laminar up to Re 2300, turbulent from 10,000, and linear in Re between those two end values.
    Incompressible, so up to about Mach 0.3.
    """
    diameter = 2 * width * height / (width + height)
    speed = flow / (width * height)
    reynolds = fluid.density * speed * diameter / fluid.viscosity
    aspect = np.minimum(width, height) / np.maximum(width, height)

    laminar = _laminar(np.minimum(reynolds, LAMINAR_END), fluid.prandtl, aspect, length / diameter)
    turbulent = _turbulent(np.maximum(reynolds, TURBULENT_START), fluid.prandtl)
    share = np.clip((reynolds - LAMINAR_END) / (TURBULENT_START - LAMINAR_END), 0, 1)
    nusselt, friction = (low + share * (high - low) for low, high in zip(laminar, turbulent, strict=True))
    drop = friction * length / diameter * dynamic_pressure(fluid, speed)
    return DuctFlow(speed, reynolds, nusselt * fluid.conductivity / diameter, drop)


def _laminar(reynolds: Array, prandtl: Array, aspect: Array, diameters: Array) -> tuple[Array, Array]:
    """Nusselt number and Darcy factor, each the developed value with a term for the entry.

    The thermal entry is Edwards's for parallel plates; the friction entry is the short-duct limit,
    f Re = 13.76 √(Re D/L), added in quadrature.
    """
    graetz = reynolds * prandtl / diameters
    entry = 0.03 * graetz / (1 + 0.016 * graetz ** (2 / 3))
    friction = np.hypot(np.polyval(_FRICTION_TIMES_REYNOLDS, aspect), 13.76 * np.sqrt(reynolds / diameters))
    return np.polyval(_NUSSELT_AT_UNIFORM_TEMPERATURE, aspect) + entry, friction / reynolds


def _turbulent(reynolds: Array, prandtl: Array) -> tuple[Array, Array]:
    """Gnielinski's Nusselt number and Petukhov's Darcy factor, for Re up to 5·10⁶."""
    friction = 1 / (0.79 * np.log(reynolds) - 1.64) ** 2
    eighth = friction / 8
    nusselt = eighth * (reynolds - 1000) * prandtl / (1 + 12.7 * np.sqrt(eighth) * (prandtl ** (2 / 3) - 1))
    return nusselt, friction


def dynamic_pressure(fluid: Fluid, speed: Array) -> Array:
    """One velocity head, ½ρV², in Pa."""
    return fluid.density * speed**2 / 2


def loop_conductance(capacity_rate: Array, first: Array, second: Array) -> Array:
    """W/K between two surfaces, each at one temperature, that a closed loop of fluid passes in turn.

    G = C/(1/ε₁ + 1/ε₂ − 1), with ε = 1 − exp(−hA/C) and C = ṁ cp. It never exceeds C, whatever the films.
    """
    return capacity_rate / (sum(-1 / np.expm1(-film / capacity_rate) for film in (first, second)) - 1)
