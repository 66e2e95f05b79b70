import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from tradespace.physics.silicon_germanium import N_TYPE, P_TYPE, Quadratic, both_legs
from tradespace.physics.solar_couple import annulus
from tradespace.physics.thermoelectric import Legs, operate, wire_array

LEGS = Legs(
    both_legs("seebeck", 1, 1), both_legs("resistivity", 400, 600), both_legs("conductivity", 3e-3, 2e-3)
)


@pytest.mark.parametrize(
    ("fit", "unit", "measured"),
    [
        (N_TYPE.seebeck, 1e-6, [122.8, 150.0, 230.9, 281.4]),
        (P_TYPE.seebeck, 1e-6, [127.6, 151.4, 209.8, 248.1]),
        (N_TYPE.resistivity, 1e-5, [1.170, 1.335, 1.943, 2.504]),
        (P_TYPE.resistivity, 1e-5, [1.333, 1.518, 2.184, 2.948]),
        (N_TYPE.conductivity, 0.1, [41.39, 42.29, 37.23, 36.66]),
        (P_TYPE.conductivity, 0.1, [43.40, 41.45, 38.17, 35.99]),
    ],
)
def test_fits_follow_the_published_data(fit, unit, measured):
    assert fit.at(np.array([300, 400, 700, 1000])) / unit == pytest.approx(measured, rel=0.033)


def test_constant_properties_give_the_textbook_peak_efficiency():
    seebeck, resistance, conductance, cold, hot = 5e-4, 0.03, 0.015, 700, 1000
    legs = Legs(*(Quadratic(value, 0, 0) for value in (seebeck, resistance, conductance)))
    best = np.sqrt(1 + seebeck**2 / (resistance * conductance) * (cold + hot) / 2)
    result = operate(legs, cold, hot, best)
    assert result.power / result.heat == pytest.approx((1 - cold / hot) * (best - 1) / (best + cold / hot))


@given(st.floats(300, 800), st.floats(1, 500), st.floats(0.01, 100))
def test_no_couple_beats_carnot(cold, drop, load_ratio):
    result = operate(LEGS, cold, cold + drop, load_ratio)
    assert 0 < result.power / result.heat < drop / (cold + drop)


@pytest.mark.parametrize("share", [0.002, 0.05, 0.9])
def test_annulus_averages_match_adaptive_quadrature(share):
    def fourth_power(u):
        return (1 + 0.1 * (np.log(u / share) - (u - share))) ** 4

    ring = annulus(np.ones(1), np.array([share]))
    assert ring.radiance_factor(1000, 100) == pytest.approx(quad(fourth_power, share, 1)[0] / (1 - share))


@given(st.floats(0.01, 1), st.floats(0.02, 0.2), st.floats(1, 5000), st.floats(10, 100))
def test_an_array_meets_power_and_voltage_with_no_string_to_spare(
    couple_power, couple_voltage, power, voltage
):
    strings, series = wire_array(couple_power, couple_voltage, power, voltage, 0.05)
    assert strings * series * couple_power >= power * (1 - 1e-12)
    assert abs(series * couple_voltage / voltage - 1) <= 0.05 + 1e-12
    assert (strings - 1) * np.floor(1.05 * voltage / couple_voltage) * couple_power < power
