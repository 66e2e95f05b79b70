"""The ways in which a study can come to its result. Every finished step is checked by the bench."""

import json
import random as random_module
import traceback
from functools import partial

from combinations import changes, checks
from combinations.bench import Bench
from combinations.brute_force import BruteForce
from combinations.generator import ample_budget, generate, tight_budget
from combinations.studies import FINE_MESH

import tradespace

#: By name: the history, and whether it applies to a study.
HISTORIES = {}


def history(applies=lambda study: True):
    def register(function):
        HISTORIES[function.__name__] = function, applies
        return function

    return register


def histories_of(study):
    return [name for name, (_, applies) in HISTORIES.items() if applies(study)]


def play(seed, name, home):
    """Returns the bench, with its story and its faults."""
    study = generate(seed)
    bench = Bench(study, home)
    try:
        HISTORIES[name][0](bench, study, random_module.Random(f"{seed} {name}"))
    except Exception as error:
        bench.fault("crash", f"{error!r}\n{traceback.format_exc(limit=-4)}")
    return bench


def some_call(study, random):
    """The number of an evaluation that a run of the whole space is sure to reach."""
    solved = BruteForce(study)
    designs = sum(row.admissible for case in solved.cases() for row in solved.rows(case))
    return random.randint(1, min(designs * study.calls_per_design, study.budget * len(solved.cases())))


def on_a_small_budget(study, random):
    """Too small to list the space, so that the search method really runs."""
    size = BruteForce(study).size()
    designs = len(study.file["baselines"]) + random.randint(2, max(2, min(size - 3, 14)))
    if "large" in study.features and study.features.isdisjoint({"auto", "surrogate", "tpe"}):
        designs = random.randint(20, size - 1)
    return study.with_budget(designs * study.calls_per_design)


def raised(study):
    """Earlier confirmations count against a raised budget."""
    return study.with_budget(ample_budget(study)) if study.repeats > 1 else study


def an_outage(study, random):
    """It hits a winner, or now and then a whole case."""
    solved = BruteForce(study)
    rows = solved.rows(random.choice(solved.cases()))
    name = "length" if "length" in study.inputs and random.random() < 0.3 else "x"
    return {name: (solved.winner(rows) or rows[0]).model_inputs[name]}


def can_stop_anywhere(study):
    """Cases that differ only in a price share stored repeats, which would break the cycle of the noise."""
    return not study.features >= {"noise", "each of a price"}


def confirms(study):
    return study.repeats > 1 and "tight budget" not in study.features


# From nothing


@history()
def fresh(bench, study, random):
    bench.run(study)
    bench.run(study)


@history()
def command_line(bench, study, random):
    checks.check_printout(bench, bench.command(study, out="results/study"))
    checks.check_run(bench, study, tradespace.load(bench.home / "results/study"), "results/study")


def is_listed_whole(study):
    return study.budget >= tight_budget(study) and not study.may_stop_early and study.repeats == 1


@history(is_listed_whole)
def brief_and_questions(bench, study, random):
    """What the brief says of the other options, one changed input, and one moved limit."""
    folder = "results/study"
    said = json.loads(bench.command(study, "--json", out=folder) or "{}")
    solved = BruteForce(study, checks.scenarios_in(study, bench.ledgers[folder].calls))
    for found in said.get("recommendations", ()):
        checks.check_brief(bench, solved, found)
    winners = [found for found in said.get("recommendations", ()) if found["as_printed"]]
    if not winners:
        return
    case, asked = random.choice(winners)["case"], {"x": random.choice(solved.options["x"])}
    changes_of = [f"{name}={json.dumps(value)}" for name, value in (case | asked).items()]
    answer = json.loads(bench.command(study, *changes_of, "--json", out="questions", verb=("eval", folder)))
    design = checks.design_in(study, answer["original"]) | asked
    if None not in checks.design_in(study, answer).values() and None not in design.values():
        checks.check_row(bench, study, answer, solved.row(case, design), "wrong answer to eval")
    for name in changes.plain_limits(study):
        relaxed = study.copy()
        relaxed.file["constraints"][name]["max"] *= 1.6
        limit = f"{name}={relaxed.file['constraints'][name]['max']}"
        answer = bench.command(study, "--relax", limit, "--json", out="questions", verb=("explain", folder))
        checks.check_relaxed(bench, BruteForce(relaxed, solved.scenarios), json.loads(answer))


# Kills


@history(can_stop_anywhere)
def interrupted(bench, study, random):
    for _ in range(random.choice([1, 1, 2])):
        bench.interrupt(study, some_call(study, random))
    bench.run(study)


@history(can_stop_anywhere)
def interrupted_search(bench, study, random):
    small = on_a_small_budget(study, random)
    bench.interrupt(small, some_call(small, random))
    bench.run(small)


@history(lambda study: study.seed % 25 == 0 and can_stop_anywhere(study))
def killed(bench, study, random):
    bench.kill(study, some_call(study, random))
    bench.run(study)


def a_confirming_call(bench, study, random):
    """From a rehearsal: the number of an evaluation among the confirming repeats, and how many there are."""
    searching = len(bench.run(study, "rehearsal").evaluations) * study.repeats * max(len(study.cases), 1)
    total = len(bench.ledgers["rehearsal"].calls)
    return random.choice([total, random.randint(min(searching + 1, total), total)]), total


@history(lambda study: confirms(study) and can_stop_anywhere(study))
def interrupted_while_confirming(bench, study, random):
    at, unbroken = a_confirming_call(bench, study, random)
    bench.interrupt(study, at)
    bench.run(study)
    ledger = bench.ledgers["run"]
    if len(ledger.calls) > unbroken + ledger.excused + study.repeats * study.calls_per_evaluation:
        bench.fault("confirmations lost", f"{len(ledger.calls)} evaluations, and {unbroken} when unbroken")


@history(lambda study: confirms(study) and not study.workers and "vectorized" not in study.features)
def failure_while_confirming(bench, study, random):
    at, _ = a_confirming_call(bench, study, random)
    bench.ledgers["run"].excused += (
        3 * study.repeats * study.calls_per_evaluation
    )  # the design may have been a leader until then
    bench.run(study, orders={"at": at, "then": "glitch"})


# A raised budget


@history()
def raised_budget(bench, study, random):
    bench.run(on_a_small_budget(study, random))
    bench.run(raised(study))


@history(lambda study: study.seed % 3 == 0)
def raised_budget_explained(bench, study, random):
    for step in (on_a_small_budget(study, random), raised(study)):
        if result := bench.run(step):
            bench.explain(step, result)


# Stopping early, and carrying on


@history()
def stopped_at_a_target(bench, study, random):
    solved = BruteForce(study)
    nominal = [row for case in solved.cases() for row in solved.rows(case) if row.status == "ok"]
    name = next(iter(study.file["objectives"]))
    most = random.choice(nominal).values[name] + 0.0137 if nominal else 1
    bench.run(on_a_small_budget(study, random).with_search(target={name: most}, population=4))
    bench.excuse_fresh_start("run")
    bench.run(raised(study).with_search(population=4))


@history()
def out_of_patience(bench, study, random):
    bench.run(study.with_search(patience=3 * study.calls_per_design, population=4))
    bench.run(raised(study).with_search(population=4))


# Gradients


@history(
    lambda study: (
        study.features.isdisjoint({"equality of outputs", "when on a number"}) and can_stop_anywhere(study)
    )
)
def by_gradients(bench, study, random):
    study = study.with_search(method="gradient", budget=24 * study.calls_per_design)
    options = BruteForce(study).options["x"]
    study.inputs["x"] = {"range": [options[0], options[-1]]}
    bench.interrupt(study, random.randint(1, 12 * study.calls_per_design))
    bench.run(study)


# --retry-failed


def retry(bench, study):
    bench.excuse_retry(study)
    return bench.run(study, retry_failed=True)


@history()
def retried(bench, study, random):
    bench.run(study, orders={"outage": an_outage(study, random)})
    retry(bench, study)


@history(lambda study: study.seed % 3 == 1)
def retried_explained(bench, study, random):
    bench.explain(study, bench.run(study, orders={"outage": an_outage(study, random)}))
    bench.explain(study, retry(bench, study))


@history()
def retried_with_a_raised_budget(bench, study, random):
    bench.run(on_a_small_budget(study, random), orders={"outage": an_outage(study, random)})
    retry(bench, raised(study))


@history(can_stop_anywhere)
def retried_after_a_kill(bench, study, random):
    bench.interrupt(study, some_call(study, random), outage=an_outage(study, random))
    retry(bench, study)


@history(can_stop_anywhere)
def retry_interrupted(bench, study, random):
    bench.run(study, orders={"outage": an_outage(study, random)})
    bench.excuse_retry(study)
    bench.interrupt(study, random.randint(1, 2 * study.calls_per_design), retry_failed=True)
    retry(bench, study)


# Lines in another order


@history()
def reordered(bench, study, random):
    bench.run(changes.changed(study, changes.order, random)[0])


@history(can_stop_anywhere)
def reordered_in_the_same_folder(bench, study, random):
    if random.random() < 0.5:
        bench.run(on_a_small_budget(study, random))
    else:
        bench.interrupt(study, max(some_call(study, random) for _ in range(3)))  # late, past the first case
    bench.run(changes.changed(raised(study), changes.order, random)[0])


# From earlier results


def from_run(change, bench, study, random):
    earlier, causes = changes.changed(study, change, random)
    bench.run(earlier, "earlier")
    # A plain study's rows are facts about the model. Only other fixed values can make them not fit.
    plain = study.calls_per_design == 1
    fits = not causes or (plain and change in (changes.formula, changes.constraint))
    ledger = bench.ledgers["run"]
    ledger.inherited, ledger.must_reuse = bench.ledgers["earlier"].calls, fits and plain
    bench.run(study, start_from="earlier", refusal=() if fits else causes)


def from_exported_table(change, bench, study, random):
    earlier, causes = changes.changed(study, change, random)
    bench.run(earlier, "earlier").evaluations.to_csv(bench.home / "table.csv", index=False)
    bench.ledgers["run"].inherited = bench.ledgers["earlier"].calls
    # A table holds the means of repeats, and a formula of those flatters.
    bench.run(study, start_from="table.csv", refusal=causes, wrong_source="noise" in study.features)


def exports_truly(change, study):
    """A table cannot show that its statistics, or an inactive input's value, belong to another study."""
    same_figures = change in (changes.wider, changes.narrower, changes.cases)
    plain = study.features.isdisjoint({"robust", "noise"})
    return changes.CHANGES[change](study) and (same_figures or plain) and change is not changes.inactive_value


def from_table(make, bench, study, random):
    make(study, random).to_csv(bench.home / "table.csv", index=False)
    # A formula of a noisy output's mean is not the mean of the formula, so even honest rows flatter.
    wrong = make is not changes.honest_table or "noise" in study.features
    if not bench.run(study, start_from="table.csv", wrong_source=wrong):
        return
    notes = " ".join(bench.summary("run")["notes"])
    if study.samples and "table" not in notes:
        bench.fault("no note", f"a table without the robust columns is not mentioned: {notes}")
    # Imported rows must not pass for the model's own later on.
    if random.random() < 0.5:
        more = study.with_budget(2 * ample_budget(study))
        bench.run(more, start_from="table.csv", wrong_source=wrong)
    else:
        bench.ledgers["later"].inherited = bench.ledgers["run"].calls
        bench.run(study, "later", start_from="run", wrong_source=wrong)


@history(lambda study: study.calls_per_design == 1 and tight_budget(study) * 2 ** len(study.each) <= 40)
def copied_after_a_typo(bench, study, random):
    """A slow model's rows are copied between a study's default folders, but a table's must not be."""
    changes.table_with_a_typo(study, random).to_csv(bench.home / "table.csv", index=False)
    bench.command(study.with_budget(study.budget + 1), "--from", "table.csv", out="results/study", slow=True)
    bench.command(study, out="results/study-2", slow=True)
    checks.check_run(bench, study, tradespace.load(bench.home / "results/study-2"), "results/study-2")


@history(
    lambda study: (
        "model downstream" in study.features and study.features.isdisjoint({"raises", "noise", "vectorized"})
    )
)
def downstream_model_edited(bench, study, random):
    """The watched model is not called again, apart from the checks."""
    earlier = study.copy()
    earlier.others["billing"] = "fee", "5 * stress"
    bench.write_files(earlier)
    bench.command(
        earlier, out="results/study", slow="tested batches" in study.features or study.calls_per_design > 1
    )
    bench.write_files(study)
    ledger = bench.ledgers["results/study-2"]
    ledger.inherited, ledger.must_reuse = bench.ledgers["results/study"].calls, True
    bench.command(study, out="results/study-2")
    checks.check_run(bench, study, tradespace.load(bench.home / "results/study-2"), "results/study-2")


def refined(plain, bench, study, random):
    """The coarse setting misjudges both outputs, and so favours other designs."""
    study = study.copy()
    study.inputs["mesh"], study.coarse_budget = (
        FINE_MESH,
        random.choice([tight_budget(study), ample_budget(study)]),
    )
    study.model.parameters.append("mesh")
    study.model.terms["mass"].append(f"({FINE_MESH} - mesh) / x")
    study.model.terms["stress"].append(f"({FINE_MESH} - mesh) * x / 20")
    bench.write_files(study)
    plain(bench, study, random)


def fitted(plain, bench, study, random):
    """A factor of the mass is fitted to exact tests of some designs. The run must not pay for that again."""
    study = study.copy()
    study.inputs["wear"] = 2
    study.model.parameters.append("wear")
    study.model.terms["mass"].append("wear / x")
    solved = BruteForce(study)
    rows = [row for case in solved.cases() for row in solved.rows(case) if row.values]
    if not rows:
        return
    study.tests = [
        changes.flat(study, row.case | row.design)
        | {name: row.values[name] for name in study.entries("mass")}
        for row in random.sample(rows, min(len(rows), 4))
    ]
    bench.write_files(study)
    bench.fit(study, "run/fit")
    plain(bench, study, random)


for name in ("fresh", "interrupted", "raised_budget_explained"):
    HISTORIES[f"fitted_{name}"] = partial(fitted, HISTORIES[name][0]), HISTORIES[name][1]
for name in (
    "fresh",
    "interrupted_search",
    "raised_budget_explained",
    "retried",
    "stopped_at_a_target",
    "by_gradients",
):
    HISTORIES[f"refined_{name}"] = partial(refined, HISTORIES[name][0]), HISTORIES[name][1]
for change, applies in changes.CHANGES.items():
    HISTORIES[f"from_run_{change.__name__}"] = partial(from_run, change), applies
    if change is not changes.inactive_value:
        exported = partial(from_exported_table, change), partial(exports_truly, change)
        HISTORIES[f"from_table_{change.__name__}"] = exported
for make in (changes.honest_table, changes.stale_table, changes.table_with_a_typo):
    HISTORIES[f"from_{make.__name__}"] = partial(from_table, make), lambda study: True
