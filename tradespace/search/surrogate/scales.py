"""Scales on which an output may be easier to fit. A power law is a plane in logarithms."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tradespace.study.inputs.variables import Floats

_LARGEST_EXPONENT = 300


@dataclass(frozen=True)
class Scale:
    """A rising function of (value - origin) / size. A negative size mirrors the logarithm."""

    kind: Literal["linear", "log", "asinh"] = "linear"
    origin: float = 0.0
    size: float = 1.0

    def forward(self, values: Floats) -> Floats:
        ratio = (values - self.origin) / self.size
        if self.kind == "log":
            return np.sign(self.size) * np.log(np.maximum(ratio, 1e-300))
        return np.arcsinh(ratio) if self.kind == "asinh" else ratio

    def back(self, scaled: Floats) -> Floats:
        if self.kind == "linear":
            return self.origin + self.size * scaled
        scaled = np.minimum(np.maximum(scaled, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
        ratio = np.exp(np.sign(self.size) * scaled) if self.kind == "log" else np.sinh(scaled)
        return self.origin + self.size * ratio

    def stretch(self, values: Floats) -> Floats:
        """The change in each value for a unit step on this scale."""
        if self.kind == "linear":
            return np.full(len(values), self.size)
        return np.hypot(values - self.origin, self.size if self.kind == "asinh" else 0)


def possible_scales(values: Floats, role: str) -> dict[str, Scale]:
    """By name, the scales that can hold `values`.

    Args:
        values: One output's results.
        role: "objective" for one that is minimised, "constraint" for an excess over a bound as a share of
            that bound, and "output" for a quantity as the model gave it.
    """
    least, most = float(values.min()), float(values.max())
    # The quantity behind a constraint is zero at an excess of -1, or of 1 where the bound is a minimum.
    zero = float(role == "constraint")
    scales = {"linear": Scale(size=max(abs(least), abs(most)) or 1)}
    if least > -zero:
        scales["log"] = Scale("log", -zero, 1)
    if most < zero:
        scales["mirrored log"] = Scale("log", zero, -1)
    middle = float(np.median(values))
    scales["asinh"] = Scale("asinh", 0, float(np.median(abs(values))) or 1)
    if role == "objective" and middle > least:
        scales["asinh from the best"] = Scale("asinh", least, middle - least)
    return scales
