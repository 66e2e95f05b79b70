"""The paper's inverse problems and comparisons, solved on the forward model."""

from typing import Any

from scipy.constants import mil, pi

from tradespace.physics.arrays import Array
from tradespace.physics.conductors import METALS
from tradespace.physics.radiation import conductor_view_factor
from tradespace.physics.roots import bisect

from ..transmission_line import TransmissionLine

CIRCULAR_MIL = pi / 4 * mil**2
SEARCHED = {"voltage": (1.0, 1e5), "temperature": (273.001, 3000.0)}

model = TransmissionLine()


def line(distance: Array = 25.0, **inputs: Any) -> dict[str, Array]:
    """The model with its inputs echoed. The tables list the one-way distance, and circular mils an ampere."""
    outputs = model(length=2 * distance, **inputs)
    return inputs | outputs | {"circular_mils_per_amp": 1 / (outputs["current_density"] * CIRCULAR_MIL)}


def solved(vary: str, until: str, **inputs: Any) -> dict[str, Array]:
    """The line whose input `vary` brings the output `until` to the value given for it."""
    target = inputs.pop(until)
    root = bisect(lambda value: line(**inputs, **{vary: value})[until] - target, *SEARCHED[vary])
    return line(**inputs, **{vary: root})


def view_factor(gap_ratio: float) -> dict[str, Array]:
    return {"view_factor": conductor_view_factor(gap_ratio)}


def material_figure(material: str) -> dict[str, Array]:
    metal = METALS[material]
    return {"density_resistivity_product": metal.density * metal.resistivity ** (2 / 3)}


def aluminum_over_copper(equal: str) -> dict[str, Array]:
    """Ratios at the same temperature, with voltage or one output equal too."""
    copper = line(material="copper", voltage=300.0)
    if equal == "voltage":
        aluminum = line(material="aluminum", voltage=300.0)
    else:
        aluminum = solved("voltage", equal, material="aluminum", **{equal: copper[equal]})
    ratios = {
        name: aluminum[name] / copper[name] for name in ("mass", "loss_fraction", "diameter", "voltage")
    }
    return ratios | {
        "extra_volume": aluminum["volume"] / copper["volume"] - 1,
        "copper_voltage": 1 / ratios["voltage"],
    }


def copper_to_match(**inputs: Any) -> dict[str, Array]:
    """The copper line with both the mass and the loss of an aluminum one."""
    aluminum = line(material="aluminum", **inputs)

    def of_equal_mass(temperature: Array) -> dict[str, Array]:
        return solved("voltage", "mass", material="copper", temperature=temperature, mass=aluminum["mass"])

    return of_equal_mass(
        bisect(lambda t: of_equal_mass(t)["loss_fraction"] - aluminum["loss_fraction"], 300, 900, 24)
    )


def tenfold(scaled: str) -> dict[str, Array]:
    """What ten times the power or voltage does at a fixed temperature."""
    base = {"power": 1e5, "voltage": 300.0}
    before, after = line(**base), line(**base | {scaled: 10 * base[scaled]})
    ratios = {name: after[name] / before[name] for name in before}
    return ratios | {"specific_mass": ratios["mass"] / ratios["power"]}
