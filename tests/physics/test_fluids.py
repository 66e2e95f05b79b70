import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.constants import atm, psi

from tradespace.physics.fluids import AIR, COOLANT_FLUIDS, COOLANTS, TANK_FLUIDS, freezing_point, tank_fluid


def coolprop(*state):
    return [PropsSI(name, *state) for name in ("D", "C", "V", "L", "isobaric_expansion_coefficient")]


@pytest.mark.parametrize(
    ("fluid", "state"),
    [
        (AIR, ("T", 298.15, "P", atm, "Air")),
        (COOLANT_FLUIDS["ln2"], ("T", 140 / 1.8, "Q", 0, "Nitrogen")),
        (COOLANT_FLUIDS["gn2"], ("T", 170 / 1.8, "P", atm, "Nitrogen")),
        (COOLANT_FLUIDS["refrigerated_methane"], ("T", 200 / 1.8, "Q", 0, "Methane")),
    ],
)
def test_single_states_match_coolprop(fluid, state):
    assert list(fluid) == pytest.approx(coolprop(*state), rel=1e-3)


@pytest.mark.parametrize(
    ("label", "name", "boils"),
    [("ln2", "Nitrogen", True), ("gn2", "Nitrogen", False), ("refrigerated_methane", "Methane", True)],
)
def test_inlet_states_match_coolprop(label, name, boils):
    temperature, *rest = COOLANTS[label]
    enthalpy, density, sound_speed = (PropsSI(key, "T", temperature, "Q", 1, name) for key in "HDA")
    latent_heat = enthalpy - PropsSI("H", "T", temperature, "Q", 0, name)
    assert rest == pytest.approx([boils * latent_heat, density, sound_speed], rel=1e-3)


@pytest.mark.parametrize("temperature", np.arange(110, 161, 5.0))
def test_helium_matches_coolprop_on_and_between_rows(temperature):
    expected = coolprop("T", temperature, "P", 4000 * psi, "Helium")
    assert list(tank_fluid("helium", temperature)) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("label", ["b2h6", "of2"])
def test_estimated_expansion_agrees_with_estimated_density(label):
    density, *_, expansion = np.transpose(TANK_FLUIDS[label])
    assert -np.diff(np.log(density)) / 10 == pytest.approx((expansion[1:] + expansion[:-1]) / 2, rel=0.02)


def test_each_design_gets_its_own_fluid():
    labels = np.array(["of2", "b2h6", "water"])
    assert tank_fluid(labels, 125.0).density == pytest.approx([1492.5, 476.45, np.nan], nan_ok=True)
    assert freezing_point(labels) == pytest.approx([49.35, 108.3, np.nan], nan_ok=True)
