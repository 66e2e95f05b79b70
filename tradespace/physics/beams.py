"""Elastic stress and vibration of a cantilever with a mass at its tip, and of a bonded joint.

Equation numbers are those of the RCA report cited in `thermoelectric`. Beams are slender (no shear).
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array


class Section(NamedTuple):
    inertia: Array  # m⁴, second moment of area
    fibre: Array  # m, from the neutral axis to the farthest fibre


def half_round(area: Array, weak: bool = True) -> Section:
    """A semicircle, bent about the axis along its flat (weak) or about its axis of symmetry."""
    radius = np.sqrt(2 * area / np.pi)
    if weak:
        return Section((np.pi / 8 - 8 / (9 * np.pi)) * np.square(radius**2), (1 - 4 / (3 * np.pi)) * radius)
    return Section(np.pi / 8 * np.square(radius**2), radius)


def root_moment(
    acceleration: Array, beam_mass: Array, length: Array, tip_mass: Array, tip_arm: Array
) -> Array:
    """M = a (m L/2 + m_tip·arm) in N·m, for an acceleration across the beam (Eq. 38)."""
    return acceleration * (beam_mass * length / 2 + tip_mass * tip_arm)


def bending_stress(moment: Array, section: Section) -> Array:
    """σ = M c/I in Pa (Eq. 57)."""
    return moment * section.fibre / section.inertia


def cantilever_frequency(
    modulus: Array, section: Section, beam_mass: Array, length: Array, tip_mass: Array
) -> Array:
    """The first mode in Hz, by Rayleigh's method: 2πf = √(3EI/((m_tip + 0.236 m) L³)) (Eq. 49)."""
    stiffness = 3 * modulus * section.inertia / (length**2 * length)
    return np.sqrt(stiffness / (tip_mass + 33 / 140 * beam_mass)) / (2 * np.pi)


def bond_stresses(
    modulus: Array, mismatch: Array, first_area: Array, second_area: Array
) -> tuple[Array, Array]:
    """Stress magnitudes in Pa in two bonded members of one modulus whose free strains differ by `mismatch`.

    The forces are equal and opposite, and the elastic strains add up to the mismatch (Eqs. 69 and 70).
    """
    per_area = modulus * np.abs(mismatch) / (first_area + second_area)
    return per_area * second_area, per_area * first_area
