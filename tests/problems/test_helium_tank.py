import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import inch
from scipy.optimize import fsolve

import tradespace
from tradespace.problems.helium_tank import HeliumTank

model = HeliumTank()


@pytest.mark.parametrize(("output", "heat"), [("cold_temperature", 1.1), ("hot_temperature", 141.1)])
def test_the_network_worked_in_the_reports_units(output, heat):
    beam = (7.2 + 1.5 / (90 * 8 * 0.04 / 144)) / 2 + 1.9
    insulation = (1 / 0.02 + 1 / 0.008) / 12.4

    def imbalance(temperatures):
        helium, skin = temperatures
        leaving = (helium - skin) / insulation
        return (250 - helium) / beam - leaving, leaving + heat - 1.7123e-9 * 0.8 * 12.4 * skin**4

    helium, _ = fsolve(imbalance, [250, 250])
    assert model(blanket_layers=10)[output] * 1.8 == pytest.approx(helium, abs=0.01)


def test_mass_is_two_arms_and_the_blanket():
    arms = 2700 * 2 * 18 * 8 * 0.04 * inch**3
    assert model(blanket_layers=10)["mass"] == pytest.approx(arms + 10 * 0.015 * 12.4 * 144 * inch**2)


@given(st.floats(5e-4, 5e-3), st.integers(0, 40), st.floats(100, 170))
def test_more_beam_or_more_blanket_brings_the_helium_nearer(thickness, layers, propellant):
    base, *others = model(
        beam_thickness=np.array([1, 2, 1]) * thickness,
        blanket_layers=np.array([0, 0, 1]) + layers,
        propellant_temperature=propellant,
    )["max_offset"]
    assert max(others) < base


def test_the_search_adds_blanket_before_beam():
    front = tradespace.run("helium_tank").front
    assert front[front.blanket_layers < 35].beam_thickness.max() < 0.05 * inch
    assert front.beam_thickness.max() > 0.1 * inch
