"""Speed-up of slow models on local workers and on a Dask cluster, against one process in the same run."""

import statistics
import time
from collections.abc import Callable
from typing import Any

from distributed import Client, LocalCluster

import tradespace

SEEDS = (1, 2, 3)
SLOTS = 16


def spin(x: float) -> dict[str, float]:
    end = time.thread_time() + 0.05
    while time.thread_time() < end:
        pass
    return {"f": x}


def wait(x: float) -> dict[str, float]:
    time.sleep(1)
    return {"f": x}


def seconds(model: Callable[..., Any], budget: int, seed: int, **where: Any) -> float:
    """The whole of `tradespace.run`, the start of its worker processes included."""
    study = {
        "problem": model,
        "inputs": {"x": {"range": [0, 1]}},
        "objectives": {"f": "minimize"},
        "search": {"method": "sobol", "budget": budget, "seed": seed},
        "evaluation": {"vectorized": False},
    }
    start = time.perf_counter()
    tradespace.run(study, **where)
    return time.perf_counter() - start


def report(work: str, ratios: list[float]) -> None:
    spread = f"{min(ratios):.2f} to {max(ratios):.2f} over {len(ratios)} seeds"
    print(f"{work}: {statistics.median(ratios):.2f} times as fast as one process ({spread})", flush=True)


def main() -> None:
    seconds(spin, 1, 0)
    ratios = [seconds(spin, 200, seed) / seconds(spin, 200, seed, workers=2) for seed in SEEDS]
    report("200 designs of 50 ms of CPU, on 2 workers", ratios)

    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=SLOTS // 2, **local) as cluster,
        Client(cluster) as client,
    ):
        on_cluster = [seconds(wait, 160, seed, scheduler=client) for seed in SEEDS]
    # One process only sleeps through the designs in turn, so it is timed once.
    alone = seconds(wait, 160, SEEDS[0])
    report(f"160 designs that wait 1 s, on {SLOTS} Dask slots", [alone / each for each in on_cluster])


if __name__ == "__main__":
    main()
