import pytest
from scipy.constants import pound

from tradespace.physics import converters


# Section 3.5.5, worked separately in the report's units: kHz, W and lb.
@pytest.mark.parametrize(
    ("topology", "frequency", "power", "mass", "loss"),
    [
        ("rswi", 6, 5, 0.020, 0.6919),
        ("rswi", 20, 100, 0.050, 48.3),
        ("pwi", 200, 5, 0.015, 1.43),
        ("pwi", 60, 20, 0.045, 8.68),
        ("es", 200, 10, 0.010, 2.2),
        ("es", 20, 100, 0.025, 17.4),
    ],
)
def test_semiconductors(topology, frequency, power, mass, loss):
    circuit = converters.CIRCUITS[topology]
    switching = converters.switching_loss(circuit, power, frequency * 1e3)
    assert converters.semiconductor_mass(circuit, power) == pytest.approx(mass * pound)
    assert converters.steady_loss(circuit, power) + switching == pytest.approx(loss)


def test_amplifier():
    drive = converters.drive_power(converters.CIRCUITS["pwi"], 20)
    assert converters.amplifier_mass(drive) == pytest.approx(0.160 * pound)
    assert converters.amplifier_loss(drive, 20) == pytest.approx(0.362)
    assert converters.amplifier_loss(0, 0.5) == 0.12


def test_large_devices_spend_most_of_a_200_khz_period_switching():
    assert converters.control_range(10, 200e3) == pytest.approx(1 - 0.56 / 5)
    assert converters.control_range(11, 200e3) == pytest.approx(1 - 4.51 / 5)
