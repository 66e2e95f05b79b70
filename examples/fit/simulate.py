"""Writes simulated_tests.csv: the model at invented values, with noise. Nothing in it was measured."""

from pathlib import Path

import numpy as np
import pandas as pd
from heat_sink import heat_sink

TRUTH = {"contact": 0.12, "film": 32.0, "loss_factor": 6.5}

random = np.random.default_rng(4)
power, flow = np.repeat([40.0, 70, 100], 4), np.tile([4.0, 8, 12, 18], 3)
ambient = random.normal(22, 0.8, len(power)).round(1)
true = heat_sink(power, flow / 1000, 0.15, ambient + 273.15, **TRUTH)
tests = {
    "power [W]": power,
    "flow [L/s]": flow,
    "ambient [degC]": ambient,
    "temperature [degC]": random.normal(true["temperature"] - 273.15, 0.4).round(1),
    # The manometer is left off at the lowest power.
    "pressure_drop [Pa]": np.where(power > 40, random.normal(true["pressure_drop"], 1).round(1), np.nan),
}
pd.DataFrame(tests).to_csv(Path(__file__).with_name("simulated_tests.csv"), index=False, float_format="%g")
