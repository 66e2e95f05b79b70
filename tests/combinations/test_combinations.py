"""Small generated studies, each through several histories, against their brute-force answers.

This is the quick set. `sweep.py` runs any range of seeds, and replays one that fails here.
"""

from functools import cache

import pytest
from combinations.brute_force import BruteForce
from combinations.generator import FEATURES, METHODS, generate, tight_budget
from combinations.histories import HISTORIES, histories_of, play

#: Where features have gone wrong together: a history, and the features that its study must have.
CROSSINGS = [
    ("retried_after_a_kill", "scalar model", "vectorized unset", "first case fails"),
    ("retried_with_a_raised_budget", "scalar model", "vectorized unset", "raises"),
    ("interrupted", "scalar model", "vectorized unset", "raises", "each"),
    ("interrupted", "asynchronous"),
    ("fresh", "first case fails", "failing baseline"),
    ("fresh", "outside baseline with a conditional input", "when on a number"),
    ("fresh", "noise", "tight budget"),
    ("fresh", "tested batches", "raises"),
    ("retried", "failing baseline", "tight budget"),
    ("command_line", "failing baseline", "inf"),
    ("command_line", "robust"),
    ("brief_and_questions", "operating cases", "linked"),
    ("reordered_in_the_same_folder", "two each lines", "model takes keywords"),
    ("reordered_in_the_same_folder", "two uncertain inputs", "model takes keywords"),
    ("from_run_order", "two each lines", "model takes keywords"),
    ("from_run_order", "two uncertain inputs", "model takes keywords"),
    ("interrupted_while_confirming", "one objective", "not vectorized"),
    ("failure_while_confirming", "one objective"),
    ("raised_budget_explained", "one objective"),
    ("from_run_wider", "when on a number", "inactive value matters"),
    ("from_run_allowable", "chance"),
    ("from_run_price", "mean"),
    ("from_run_inactive_value", "inactive value matters"),
    ("from_honest_table", "robust"),
    ("from_stale_table", "bound on a column", "each", "not vectorized"),
    ("interrupted", "loop through the model", "operating cases"),
    ("downstream_model_edited", "operating cases", "not vectorized"),
    *(("raised_budget", method) for method in METHODS),
]
#: Few seeds give these, so each has a seed from which to look. Any start is right, and a near one is quick.
RARE_CROSSINGS = {
    ("brief_and_questions", "reserve", "when on a case"): 314,
    ("fresh", "failing scenarios", "percentile", "inf"): 607,
    ("fresh", "operating cases", "linked", "chance"): 908,
    ("from_run_order", "per case", "baseline inside"): 833,
    ("from_stale_table", "operating cases", "model when"): 498,
    ("from_table_price", "operating cases", "model when", "repeats", "one objective"): 20663,
}
#: These start processes, so a study has them only where they are asked for.
SLOW = {"asynchronous", "workers"}
LARGE = {"large", "tested batches"}


def is_quick(study, features):
    calls = tight_budget(study) * len(BruteForce(study).cases()) * max(len(study.cases), 1)
    return not study.features & SLOW - features and (calls <= 150 or study.features & features & LARGE)


def first_seed(history, *features, start=0):
    for seed in range(start, start + 2000):
        study = generate(seed)
        if study.features >= {*features} and history in histories_of(study) and is_quick(study, {*features}):
            return seed
    raise AssertionError(f"the generator does not reach {history} with {features}")


@cache
def quick_set():
    """The crossings, then each history that is left, then a fresh run of each feature that is left."""
    trials = [(first_seed(*crossing), crossing[0]) for crossing in CROSSINGS]
    trials += [
        (first_seed(*crossing, start=start), crossing[0]) for crossing, start in RARE_CROSSINGS.items()
    ]
    for number, name in enumerate(HISTORIES):
        if not any(history == name for _, history in trials):
            trials.append((first_seed(name, start=3 * number), name))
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
