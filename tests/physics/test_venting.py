import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tradespace.physics.venting import peak_vent_pressure


def test_the_peak_matches_integrating_compressible_orifice_flow():
    volume, area, density, ground, gamma = 0.57, 6e-4, 1.2256, 101_325, 1.4
    time = np.linspace(0, 90, 901)

    def outside(t):
        return np.exp(-((t / 50) ** 2)) * 0.85 + 0.15

    def emptying(t, inside):
        ratio = np.minimum(outside(t) / inside, 1)
        expansion = 2 * gamma / (gamma - 1) * (ratio ** (2 / gamma) - ratio ** ((gamma + 1) / gamma))
        air = density * inside ** (1 / gamma)
        return -gamma * inside * area * np.sqrt(air * inside * ground * expansion) / (air * volume)

    inside = solve_ivp(emptying, (0, 90), [1.0], "LSODA", time, rtol=1e-8, atol=1e-10).y[0]
    rate = np.max(-np.gradient(outside(time), time) / outside(time) ** (1 - 1 / (2 * gamma)))
    exact = ground * np.max(inside - outside(time))
    assert peak_vent_pressure(volume, area, density, rate) == pytest.approx(exact, rel=0.01)
