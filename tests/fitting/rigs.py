"""A motor with simulated tests. Its loss is linear in both unknowns, so a fit has a closed form."""

import numpy as np
import pandas as pd

import tradespace

RESISTANCE, FRICTION = 0.4, 0.02
CURRENT = np.array([2.0, 4, 6, 8, 10, 3, 5, 7, 9, 11])
SPEED = np.array([100.0, 250, 200, 400, 500, 300, 150, 450, 350, 600])
TERMS = np.c_[CURRENT**2, SPEED]
NOISE = np.array([0.11, -0.2, 0.05, 0.17, -0.08, -0.13, 0.22, -0.04, -0.15, 0.07])
LOSS = TERMS @ [RESISTANCE, FRICTION] + NOISE
UNKNOWNS = {"resistance": {"fit": [0, 2]}, "friction": {"fit": [0, 0.1]}}

MODEL = """
    from pathlib import Path
    import numpy as np

    def motor(current, speed, resistance, friction):
        with Path(__file__).with_name("calls.log").open("a") as log:
            for row in zip(*map(np.ravel, np.broadcast_arrays(current, speed, resistance, friction))):
                log.write(f"{[float(x) for x in row]}\\n")
        return {"loss": resistance * current**2 + friction * speed, "power": 0.05 * current * speed}
"""
STUDY = """
    problem = "model.py:motor"

    [inputs]
    current = { range = ["1 A", "15 A"] }
    speed = 400
    resistance = { fit = ["0 ohm", "2 ohm"] }
    friction = { fit = [0, 0.1] }

    [fit]
    data = "tests.csv"

    [objectives]
    power = "maximize"

    [constraints]
    loss = { max = "40 W" }

    [search]
    budget = 120
"""


def motor(current, speed, resistance, friction):
    return {"loss": resistance * current**2 + friction * speed, "power": 0.05 * current * speed}


def sheet(**columns):
    return pd.DataFrame({"current": CURRENT, "speed": SPEED, "loss": LOSS} | columns)


def study(data=None, problem=motor, inputs=None, tables=None, **fit):
    named = {"problem": problem} if problem else {}
    fit = {"data": sheet() if data is None else data} | fit
    return named | {"inputs": UNKNOWNS | (inputs or {}), "fit": fit} | (tables or {})


def fit(*arguments, **keys):
    return tradespace.fit(study(*arguments, **keys))


def regression(terms=TERMS, measured=LOSS, errors=None):
    """Linear least squares: the values and their covariance."""
    weights = np.ones(len(measured)) if errors is None else 1 / np.broadcast_to(errors, len(measured))
    weighted = terms * weights[:, None]
    values, squares, *_ = np.linalg.lstsq(weighted, measured * weights, rcond=None)
    variance = squares[0] / (len(measured) - len(values)) if errors is None else 1
    return values, variance * np.linalg.inv(weighted.T @ weighted)


def assert_is_regression(found, *arguments, within=1e-3):
    """`within` is a share of a standard error."""
    values, covariance = regression(*arguments)
    errors = covariance.diagonal() ** 0.5
    assert (np.abs(found.parameters["value"] - values) <= within * errors).all()
    np.testing.assert_allclose(found.parameters["error"], errors, rtol=within)
