import numpy as np
from numpy.typing import NDArray


def beam(
    width: NDArray, height: NDArray, material: NDArray, length: float = 1.0, load: float = 1000.0
) -> dict[str, NDArray]:
    """A cantilever of rectangular section, loaded at its tip. All values are SI."""
    steel = material == "steel"
    density, modulus = np.where(steel, 7850, 2700), np.where(steel, 200e9, 69e9)
    inertia = width * height**3 / 12
    return {
        "mass": density * width * height * length,
        "deflection": load * length**3 / (3 * modulus * inertia),
        "stress": load * length * height / (2 * inertia),
    }
