"""Small generated studies, each through several histories, against their brute-force answers.

This is the quick set. `sweep.py` runs any range of seeds, and replays one that fails here.
"""

from functools import cache

import pytest

from combinations.generator import FEATURES, METHODS, generate
from combinations.histories import HISTORIES, histories_of, play

#: Where features have gone wrong together: a history, and the features that its study must have.
CROSSINGS = [
    ("retried_after_a_kill", "robust", "not vectorized"),
    ("retried_after_a_kill", "tested batches"),
    ("interrupted", "raises", "each"),
    ("interrupted", "asynchronous"),
    ("fresh", "first case fails", "failing baseline"),
    ("fresh", "outside baseline with a conditional input", "when on a number"),
    ("fresh", "noise", "tight budget"),
    ("fresh", "failing scenarios", "percentile", "inf"),
    ("fresh", "tested batches", "raises"),
    ("retried", "failing baseline", "tight budget"),
    ("command_line", "failing baseline", "inf"),
    ("reordered_in_the_same_folder", "two each lines", "not vectorized"),
    ("reordered_in_the_same_folder", "two uncertain inputs", "mean"),
    ("from_run_order", "two each lines"),
    ("from_run_order", "two uncertain inputs"),
    ("interrupted_while_confirming", "one objective", "not vectorized"),
    ("failure_while_confirming", "one objective"),
    ("raised_budget_explained", "one objective"),
    ("from_run_wider", "when", "inactive value matters"),
    ("from_run_allowable", "chance"),
    ("from_run_price", "mean"),
    ("from_run_inactive_value", "inactive value matters"),
    ("from_honest_table", "robust"),
    ("from_stale_table", "bound on a column", "each", "not vectorized"),
    *(("raised_budget", method) for method in METHODS if method != "grid"),
]
#: These start processes, so a study has them only where they are asked for.
SLOW = {"asynchronous", "workers"}


@cache
def first_seed(history, *features, start=0):
    for seed in range(start, start + 2000):
        study = generate(seed)
        if study.features >= set(features) and not study.features & SLOW - set(features):
            if history in histories_of(study):
                return seed
    raise AssertionError(f"the generator does not reach {history} with {features}")


@cache
def quick_set():
    """The crossings, each history on a study of its own, and a fresh run of any feature that is left."""
    trials = [(first_seed(*crossing), crossing[0]) for crossing in CROSSINGS]
    trials += [(first_seed(name, start=3 * number), name) for number, name in enumerate(HISTORIES)]
    for feature in sorted(FEATURES):
        if not any(feature in generate(seed).features for seed, _ in trials):
            trials.append((first_seed("fresh", feature), "fresh"))
    return list(dict.fromkeys(trials))


@pytest.mark.parametrize(("seed", "history"), quick_set())
def test_the_winner_is_the_brute_force_one(seed, history, tmp_path):
    bench = play(seed, history, tmp_path)
    if bench.faults:
        replay = f"python tests/combinations/sweep.py {seed} --only {history}"
        pytest.fail(f"{bench.report()}\n\n{generate(seed)}\nTo replay it: {replay}", pytrace=False)


def test_the_quick_set_has_every_feature_and_history():
    assert set().union(*(generate(seed).features for seed, _ in quick_set())) == FEATURES
    assert {history for _, history in quick_set()} == set(HISTORIES)
