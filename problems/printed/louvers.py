"""Appendix C's steps, each the model with the other causes of failure taken out."""

from typing import Any

from tradespace.physics.arrays import Array

from ..louvers import Louvers

PHASES: dict[str, dict[str, float]] = {
    "one cycle": {"failure_rate": 0, "cycles": 1},
    "25 cycles": {"failure_rate": 0},
    "boost": {"mission_time": 0, "cycles": 0},
    "ten years": {"cycles": 0},
    "mission": {},
}

model = Louvers()


def without_covers(phase: str, **inputs: Any) -> dict[str, Array]:
    return model(cover_reliability=1, **PHASES[phase], **inputs)
