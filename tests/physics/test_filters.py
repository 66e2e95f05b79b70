import pytest
from scipy.constants import pound

from tradespace.physics.filters import INPUT_FILTER, INTEGRATING_FILTER, STORAGE_FILTER, inductor, lc_filter


# Eqs. 5 to 10, worked separately in the report's units: kHz, W, lb and percent.
@pytest.mark.parametrize(
    ("design", "frequency", "power", "ceramic", "mass", "efficiency"),
    [
        (INPUT_FILTER, 2, 10, False, 0.065928, 98.78295),
        (INPUT_FILTER, 6, 50, False, 0.147452, 98.66293),
        (INPUT_FILTER, 60, 20, True, 0.026230, 99.15568),
        (INPUT_FILTER, 200, 5, True, 0.002507, 98.00973),
        (INTEGRATING_FILTER, 2, 10, False, 0.227030, 97.60175 * (1 - 0.00006)),
        (INTEGRATING_FILTER, 6, 50, False, 0.541378, 98.37017 * (1 - 0.00018)),
        (INTEGRATING_FILTER, 60, 20, True, 0.092024, 98.93093 * (1 - 0.00018)),
        (STORAGE_FILTER, 2, 10, False, 0.415529, 96.60698),
        (STORAGE_FILTER, 6, 50, False, 0.908615, 97.20405),
        (STORAGE_FILTER, 20, 20, True, 0.462000, 98.41844),
        (STORAGE_FILTER, 200, 5, True, 0.015413, 95.92427),
    ],
)
def test_worked_values(design, frequency, power, ceramic, mass, efficiency):
    part = lc_filter(design, power, frequency * 1e3, ceramic)
    assert part.mass / pound == pytest.approx(mass, abs=1e-6)
    assert part.efficiency * 100 == pytest.approx(efficiency, abs=1e-4)


def test_the_core_is_powdered_from_4_khz():
    assert inductor(STORAGE_FILTER, 3.999, 3999).mass == pytest.approx(0.051 * pound)
    assert inductor(STORAGE_FILTER, 4, 4000).mass == pytest.approx(0.102 * pound)
