"""How busy 64 Dask slots are when run times are uneven, and what refilling them costs in front quality.

Usage: cluster.py [METHOD ...]. The model only waits, so two cores can hold all the slots.
"""

import sys
import tempfile
import time
from pathlib import Path

import moocore
import numpy as np
from distributed import Client, LocalCluster
from searching.measures import spread

import tradespace

SLOTS, BUDGET, MEDIAN_SECONDS, SIGMA = 64, 6400, 1.0, 0.75
#: A run in batches leaves most slots idle, so it is timed on a part of the budget.
BATCHED_SECONDS = 25
INPUTS = 5
SEEDS = (1, 2, 3)


def zdt1(**inputs):
    first, *rest = inputs.values()
    distance = 1 + 9 * sum(rest) / len(rest)
    return {"f1": first, "f2": distance * (1 - (first / distance) ** 0.5)}


def waiting(**inputs):
    began = time.time()
    seed = abs(hash(tuple(inputs.values())))
    time.sleep(MEDIAN_SECONDS * np.random.default_rng(seed).lognormal(0, SIGMA))
    return zdt1(**inputs) | {"began": began, "ended": time.time()}


def study(model, method, evaluation, **search):
    return {
        "problem": model,
        "inputs": {f"x{i}": {"range": [0, 1]} for i in range(INPUTS)},
        "objectives": {"f1": "minimize", "f2": "minimize"},
        "search": {"method": method, "budget": BUDGET} | search,
        "evaluation": {"vectorized": False} | evaluation,
    }


def busy_share(table):
    """From the first design's start to the last one's end, so the slots that run dry at the end count."""
    return (table.ended - table.began).sum() / (SLOTS * (table.ended.max() - table.began.min()))


def shortfall(result):
    """The true front is f2 = 1 - sqrt(f1), whose hypervolume up to (1.1, 1.1) is 1.21 - 1/3."""
    return 1 - moocore.hypervolume(result.front[["f1", "f2"]].to_numpy(), ref=[1.1, 1.1]) / (1.21 - 1 / 3)


def compare(method, seed, client):
    """The busy share in batches and asynchronously, and then the shortfall of each."""
    with tempfile.TemporaryDirectory() as folder:
        batched, refilled = (
            tradespace.run(described, Path(folder, name), scheduler=client, report=False)
            for name, described in {
                "batched": study(waiting, method, {}, seed=seed, time_limit=BATCHED_SECONDS),
                "refilled": study(waiting, method, {"asynchronous": True}, seed=seed),
            }.items()
        )
        # A table made in batches does not depend on timing, so it can be had without the waiting.
        whole = tradespace.run(study(zdt1, method, {}, seed=seed))
        shares = (busy_share(result.evaluations) for result in (batched, refilled))
        return *shares, shortfall(whole), shortfall(refilled)


def main(methods):
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    print(
        "| Method | Busy, in batches | Busy, asynchronous | Shortfall, in batches | Shortfall, asynchronous |"
    )
    print("|---|---|---|---|---|")
    with (
        LocalCluster(n_workers=4, threads_per_worker=SLOTS // 4, **local) as cluster,
        Client(cluster) as client,
    ):
        for method in methods:
            columns = 100 * np.transpose([compare(method, seed, client) for seed in SEEDS])
            cells = [spread(each, "{:.0f}".format, " %") for each in columns[:2]]
            cells += [spread(each, "{:.2f}".format, " %") for each in columns[2:]]
            print(f"| {method} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["auto", "nsga2"])
