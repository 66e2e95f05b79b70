"""A study that is restated in other units recommends the same design."""

import math
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tradespace

#: A value in SI is value × scale + offset.
UNITS = {
    "length": {"m": (1, 0), "mm": (1e-3, 0), "ft": (0.3048, 0)},
    "temperature": {"K": (1, 0), "degC": (1, 273.15), "degF": (5 / 9, 459.67 * 5 / 9)},
    "rise": {"K": (1, 0), "degC": (1, 0), "degF": (5 / 9, 0), "delta_degF": (5 / 9, 0)},
    "angle": {"rad": (1, 0), "deg": (math.pi / 180, 0), "turn": (2 * math.pi, 0)},
    "speed": {"rad/s": (1, 0), "rpm": (math.pi / 30, 0), "deg/s": (math.pi / 180, 0)},
    "velocity": {"m/s": (1, 0), "m/min": (1 / 60, 0)},
    "share": {"%": (0.01, 0), "ppm": (1e-6, 0)},
}
KINDS = {"bore": "length", "inlet": "temperature", "tilt": "angle", "spin": "speed", "dose": "share"}
CHOICES = {
    "bore": (0.02, 0.05),
    "inlet": (290, 320),
    "tilt": (0.2, 0.9),
    "spin": (40, 90),
    "dose": (0.1, 0.3),
}


def physics(bore, inlet, tilt, spin, dose):
    """In SI."""
    worth = 9 * bore + inlet / 310 + tilt / 3 + spin / 70 + dose / 2
    return {"worth": worth, "outlet": inlet + 900 * bore * (1 + dose)}


def best_by_hand(skew, cutting, reach, hottest):
    def allowed(x):
        outlet = physics(**x)["outlet"]
        return (
            (outlet - x["inlet"]) / 2 <= skew
            and x["bore"] * x["spin"] / 2 <= cutting
            and x["bore"] * math.sin(x["tilt"]) * (1 - x["dose"]) + 0.01 <= reach
            and (outlet + x["inlet"]) / 2 + 5 <= hottest
        )

    designs = (dict(zip(CHOICES, values, strict=True)) for values in product(*CHOICES.values()))
    return max(filter(allowed, designs), key=lambda x: physics(**x)["worth"])


@pytest.mark.filterwarnings("error::UserWarning")
@settings(max_examples=25)
@given(
    st.data(),
    st.tuples(*map(st.sampled_from, [(11, 26, 30), (0.5, 1.2, 3), (0.015, 0.03, 0.05), (310, 337, 360)])),
)
def test_a_study_restated_in_other_units_recommends_the_same_design(data, limits):
    def unit(kind):
        return data.draw(st.sampled_from(sorted(UNITS[kind])))

    def written(value, kind):
        scale, offset = UNITS[kind][name := unit(kind)]
        return f"{(value - offset) / scale!r} {name}"

    kinds = KINDS | {"outlet": "temperature"}
    own = {name: unit(kind) for name, kind in kinds.items()}
    scales = {name: UNITS[kind][own[name]] for name, kind in kinds.items()}

    def in_si(values):
        return {name: values[name] * scales[name][0] + scales[name][1] for name in KINDS}

    def model(bore, inlet, tilt, spin, dose):
        results = physics(**in_si({"bore": bore, "inlet": inlet, "tilt": tilt, "spin": spin, "dose": dose}))
        return results | {"outlet": (results["outlet"] - scales["outlet"][1]) / scales["outlet"][0]}

    bounds = zip(
        ("skew", "cutting", "reach", "hottest"), ("rise", "velocity", "length", "temperature"), strict=True
    )
    front = tradespace.run(
        {
            "problem": model,
            "model_units": own,
            "inputs": {x: {"choices": [written(each, KINDS[x]) for each in CHOICES[x]]} for x in KINDS},
            "derived": {
                "skew": "outlet - (inlet + outlet) / 2",
                "cutting": "pi * bore * (spin / 1 turn)",
                "reach": f"bore * sin(tilt) * (100 % - dose) + {written(0.01, 'length')}",
                "hottest": f"mean(inlet, outlet) + {written(5, 'rise')}",
            },
            "objectives": {"worth": "maximize"},
            "constraints": {
                x: {"max": written(y, kind)} for (x, kind), y in zip(bounds, limits, strict=True)
            },
        }
    ).front
    assert in_si(front.iloc[0]) == pytest.approx(best_by_hand(*limits))
