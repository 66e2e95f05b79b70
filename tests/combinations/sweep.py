"""Runs a range of seeds through their histories, or replays one seed.

python tests/combinations/sweep.py 0 3000             # seeds 0 to 2999, each in all its histories
python tests/combinations/sweep.py 0 3000 --each 2    # each in two of them
python tests/combinations/sweep.py 0 300 --only retr  # the histories with that in their name
python tests/combinations/sweep.py 0 300 --having robust "two each lines"
python tests/combinations/sweep.py 17 --only fresh    # prints the study and the steps, and keeps the files
"""

import argparse
import os
import random
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from combinations.generator import FEATURES, generate
from combinations.histories import histories_of, play


def chosen(seed, only, each):
    names = [name for name in histories_of(generate(seed)) if only in name]
    return random.Random(seed).sample(names, min(each, len(names))) if each else names


def replay(seed, names):
    print(generate(seed))
    faults = 0
    for name in names:
        bench = play(seed, name, Path(tempfile.mkdtemp(prefix=f"seed-{seed}-")).resolve())
        print(f"\n{name}, in {bench.home}\n{bench.report()}")
        faults += len(bench.faults)
    return faults


def sweep(seeds, only, each):
    trials, failing = 0, defaultdict(list)
    for seed in seeds:
        for name in chosen(seed, only, each):
            with tempfile.TemporaryDirectory() as home:
                faults = play(seed, name, Path(home).resolve()).faults
            trials += 1
            first_of_each_kind = {fault.split(":")[0]: fault for fault in reversed(faults)}
            for kind, fault in first_of_each_kind.items():
                failing[kind].append(f"{seed} {name}")
                print(f"{seed} {name}: {fault.splitlines()[0]}", flush=True)
    print(f"\n{len(set().union(*failing.values()))} of {trials} trials went wrong")
    for kind, where in sorted(failing.items()):
        print(f"{len(where):6} {kind}, first in {where[0]}")
    return len(failing)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("first", type=int)
    parser.add_argument("end", type=int, nargs="?")
    parser.add_argument("--only", default="")
    parser.add_argument("--each", type=int)
    parser.add_argument("--having", nargs="+", default=[], choices=sorted(FEATURES), metavar="FEATURE")
    given = parser.parse_args()
    if given.end is None:
        return replay(given.first, chosen(given.first, given.only, given.each))
    seeds = (seed for seed in range(given.first, given.end) if generate(seed).features >= set(given.having))
    return sweep(seeds, given.only, given.each)


if __name__ == "__main__":
    sys.exit(bool(main()))
