"""The parts of the power chain that no report covers, as one model for a linked study.

`power_chain` has the same four formulas. They are not shared, because a change to its file would make it
another model for every stored run. A test holds the two together.
"""

import numpy as np

from tradespace import Designs, Input, Output, Problem
from tradespace.physics.arrays import Array
from tradespace.physics.radiation import radiated_flux

from .power_chain import MOUNTING_TEMPERATURE, PowerChain

_MASSES = ("shunt_mass", "shade_mass", "converter_radiator_mass")


class Auxiliaries(Problem):
    """The shunt regulator, the radiators and the line's sunshade, with the assumed values of power_chain."""

    inputs = {
        "generator_power": Input("W", None, "All of which the shunt can take"),
        "heat": Input("W", None, "The converter's loss"),
        **{
            name: declared
            for name, declared in PowerChain.inputs.items()
            if name.startswith(("shunt_", "radiator_", "shade_")) and declared.basis == "assumed"
        },
        "line_length": PowerChain.inputs["line_length"],
    }
    outputs: dict[str, Output] = {name: PowerChain.outputs[name] for name in (*_MASSES, "radiator_margin")}
    limits = {"radiator_margin": PowerChain.limits["radiator_margin"]}

    def evaluate(self, x: Designs) -> dict[str, Array]:
        def radiator_mass(power: Array, temperature: Array | float) -> Array:
            flux = radiated_flux(x.radiator_emissivity, temperature, x.radiator_sink)
            return x.radiator_mass_per_area * power / flux

        regulator_mass = x.shunt_specific_mass * x.generator_power
        return {
            "shunt_mass": regulator_mass + radiator_mass(x.generator_power, x.shunt_temperature),
            "shade_mass": x.shade_mass_per_length * x.line_length / 2,
            "converter_radiator_mass": radiator_mass(x.heat, MOUNTING_TEMPERATURE),
            "radiator_margin": np.minimum(x.shunt_temperature, MOUNTING_TEMPERATURE) - x.radiator_sink,
        }
