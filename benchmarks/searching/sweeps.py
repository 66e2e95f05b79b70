"""One sweep of the transmission line's study, by tradespace or by a bare script, in a process of its own.

Usage: sweeps.py bare|tradespace|report DESIGNS SEED FOLDER. It sweeps twice, and prints the seconds of the
first (with imports) and of the second (without), the peak memory of the first in bytes, and the front's size.
"""

import resource
import shutil
import sys
import time
import warnings
from pathlib import Path


def bare(designs, seed, folder):
    import moocore
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet
    from scipy.stats import qmc

    unit = qmc.Sobol(3, rng=seed).random(designs)
    metal = (unit[:, 0] * 4).astype(np.int8)
    voltage, temperature = 100 * 10 ** unit[:, 1], 300 + 300 * unit[:, 2]
    resistivity = (
        np.array([2.828e-8, 1.724e-8, 1.593e-8, 2.44e-8])[metal] * (temperature - 38.5) / (293 - 38.5)
    )
    flux = 0.8 * 0.84 * 5.670374419e-8 * (temperature**4 - 273.0**4)
    current = 100e3 / voltage
    diameter = np.cbrt(4 * resistivity * current**2 / (np.pi**2 * flux))
    section = np.pi / 4 * diameter**2
    mass = np.array([2699.0, 8890.0, 10492.0, 19260.0])[metal] * section * 200
    loss_fraction = flux * np.pi * diameter * 200 / 100e3
    feasible = (diameter <= 0.008) & (loss_fraction <= 1)
    table = pa.table(
        {
            "material": pa.DictionaryArray.from_arrays(metal, ["aluminum", "copper", "silver", "gold"]),
            "voltage": voltage,
            "temperature": temperature,
            "mass": mass,
            "loss_fraction": loss_fraction,
            "diameter": diameter,
            "volume": section * 200,
            "current_density": current / section,
            "system_mass": mass + 0.02 * 100e3 * loss_fraction,
            "melting_margin": np.array([933.47, 1357.77, 1234.93, 1337.33])[metal] - temperature,
            "sink_margin": temperature - 273,
            "feasible": feasible,
        }
    )
    folder.mkdir()
    pyarrow.parquet.write_table(
        table, folder / "all.parquet", use_dictionary=["material"], compression="none"
    )
    rows = np.flatnonzero(feasible)
    front = table.take(rows[moocore.is_nondominated(np.column_stack([mass[rows], loss_fraction[rows]]))])
    pyarrow.csv.write_csv(front, folder / "front.csv")
    return len(front)


def with_tradespace(designs, seed, folder, report=False):
    import tomllib

    import tradespace
    from tradespace.files import shipped_files

    study = tomllib.loads(shipped_files()["transmission_line"].read_text(encoding="utf-8"))
    study["search"] = {"method": "sobol", "budget": designs, "seed": seed}
    return len(tradespace.run(study, folder, report=report).front)


def main(kind, designs, seed, parent):
    warnings.filterwarnings("ignore", "The balance properties")
    folder, seconds, peaks = Path(parent) / "sweep", [], []
    for _ in range(2):
        start, task = time.perf_counter(), (int(designs), int(seed), folder)
        front = bare(*task) if kind == "bare" else with_tradespace(*task, report=kind == "report")
        seconds.append(time.perf_counter() - start)
        peaks.append(peak_memory())
        shutil.rmtree(folder)
    print(*seconds, peaks[0], front)


def peak_memory():
    if sys.platform == "linux":
        # getrusage would include the peak of the process that this one was forked from.
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    main(*sys.argv[1:])
