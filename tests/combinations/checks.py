"""A run beside the brute force. Every difference is reported to the bench as a fault."""

import math
import re
from collections import Counter

import pandas as pd
import pytest
from combinations.brute_force import BruteForce, key_of
from combinations.changes import flat
from combinations.generator import ample_budget, tight_budget

from tradespace.analysis.recommendation.margins import margins_across, margins_of
from tradespace.analysis.trade_space.record import designs_in
from tradespace.analysis.trade_space.sources import run_space

#: A case is given up when this many designs have failed and none has worked.
FAILURES_TO_GIVE_UP = 64


def check_run(bench, study, result, out, outage=None, wrong_source=False, glitched=None):
    """With a `wrong_source`, only the recommended row of a front can be relied on.

    `glitched` is what the model got in a call that failed by chance. That design may count as failed.
    """
    ledger = bench.ledgers[out]
    scenarios = scenarios_in(study, ledger.calls) or scenarios_in(study, ledger.inherited)
    if len(scenarios) > study.samples:
        bench.fault("mixed scenarios", f"{len(scenarios)} different ones, with {study.samples} samples")
        return
    solved = BruteForce(study, scenarios, outage)
    table = matched(bench, solved, result.evaluations)
    front = matched(bench, solved, result.front)
    own = [(cells, row) for cells, row in table if not cells.get("origin")]

    def unlucky(row):
        return glitched is not None and key_of(row.model_inputs) == key_of(study.design_of(glitched))

    for cells, row in own:
        if not (unlucky(row) and cells["status"] == "failed"):
            check_row(bench, study, cells, row, "wrong row")
    for case in solved.cases():
        stored = [row for _, row in table if row.case == case]
        shown = [(cells, row) for cells, row in front if row.case == case]
        candidates = check_coverage(bench, solved, case, stored)
        if glitched and not any(unlucky(row) for _, row in shown):
            candidates = [row for row in candidates if not unlucky(row)]
        check_front(bench, solved, case, shown, candidates, wrong_source)
        if not (wrong_source or glitched):
            [ending] = [each for each in result.convergence if each["case"] == case]
            check_ending(bench, solved, case, stored, ending)
    if len(solved.objectives()) > 1:
        check_page_margins(bench, run_space(result._run))
    summary = bench.summary(out)
    check_counts(bench, summary, result.evaluations)
    check_spending(bench, solved, ledger, summary, [row for _, row in own])


def scenarios_in(study, calls):
    nominal = key_of({name: study.inputs[name]["value"] for name in study.uncertain})
    draws = ({name: call[name] for name in study.uncertain} for call in calls)
    return [draw for key, draw in {key_of(draw): draw for draw in draws}.items() if key != nominal]


def matched(bench, solved, frame):
    """Each row of one of the product's tables, with the true row for its inputs."""
    pairs, cases = [], solved.cases()
    for record in frame.to_dict("records"):
        cells = {name: None if pd.isna(value) or value == "" else value for name, value in record.items()}
        case, design = {name: cells[name] for name in solved.study.each}, design_in(solved.study, cells)
        if solved.without_inactive(case, {k: 0 if v is None else v for k, v in design.items()}) != design:
            problem = "wrong inactive inputs"
        elif case not in cases:
            problem = "unknown case"
        else:
            pairs.append((cells, solved.row(case, design)))
            continue
        # An imported row need not be a design of this study, so long as it cannot be recommended.
        if not cells.get("origin") or cells["status"] == "ok":
            bench.fault(problem, f"{case | design}")
    return pairs


def design_in(study, cells):
    design = {name: cells.get(name) for name in study.searched}
    for name in study.model.vectors:
        entries = [cells.get(f"{name}[{i}]") for i in range(study.inputs[name]["size"])]
        design[name] = None if None in entries else entries
    return design


def check_row(bench, study, cells, row, kind):
    # A design that could never be recommended may be marked for either of its reasons.
    allowed = {row.status} if row.inside and row.admissible else {row.status, "infeasible"}
    if cells["status"] not in allowed:
        why = cells.get("reason")
        bench.fault(kind, f"{row.case | row.design} is {cells['status']} ({why}), not {row.status}")
    elif row.admissible:
        inactive = tuple(name for name, value in row.design.items() if value is None)
        for name, value in flat(study, row.values).items():
            if name in cells and not name.startswith(inactive) and not same(cells[name], value):
                bench.fault(kind, f"{row.case | row.design} has {name} = {cells[name]!r}, not {value}")
                break


def same(a, b):
    if any(x is None or isinstance(x, str) for x in (a, b)):
        return a == b
    return math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-6)


def check_coverage(bench, solved, case, stored):
    """Returns the rows that the winner must be the best of."""
    keys = {row.key for row in stored}
    if solved.study.coarse_budget and not stored and all(x.status != "ok" for x in solved.rows(case)):
        # A coarse setting that always fails ends the run before the fine one is paid for.
        return stored
    for row in solved.baselines(case):
        if row.admissible and row.key not in keys:
            bench.fault("missing baseline", f"{case | row.design}")
    gave_up = len(stored) >= FAILURES_TO_GIVE_UP and all(row.status == "failed" for row in stored)
    space = [row for row in solved.rows(case) if row.admissible]
    if gave_up or solved.study.may_stop_early or solved.study.budget < tight_budget(solved.study):
        return stored
    if missing := [row for row in space if row.key not in keys]:
        bench.fault("missing designs", f"{len(missing)} of {len(space)}, such as {case | missing[0].design}")
    return space


def check_front(bench, solved, case, shown, candidates, wrong_source):
    study = solved.study
    for cells, row in shown[:1] if wrong_source else shown:
        check_row(bench, study, cells, row, "wrong row on the front")
    best, top = solved.winner(candidates), shown[0][1] if shown else None
    several = len(solved.objectives()) > 1
    if best is None or top is None or top.status != "ok":
        right = best is None and top is None
    elif several and study.repeats > 1 and study.budget < ample_budget(study):
        return  # the front holds only the designs that the budget could confirm
    else:
        right = same(solved.total_loss(top), solved.total_loss(best))
    if not right:
        bench.fault("wrong winner", f"{case}: {top and top.design}, not {best and best.design}")
    elif several and not wrong_source:
        found = {tuple(round(x, 7) for x in solved.losses(row)) for _, row in shown if row.values}
        if found != set(front := solved.front(candidates)):
            bench.fault("wrong front", f"{case}: {sorted(found)}, not {front}")


def check_page_margins(bench, space):
    """Whichever design a reader's preferences pick, the page has the margins that its brief would give."""
    every = list(margins_across(space, space.ranked)) if len(space.ranked) else []
    for row, design in enumerate(designs_in(space.ranked)):
        held = [(x.bound, x.rooms[row], x.binds[row]) for x in every if not math.isnan(x.rooms[row])]
        briefed = [(x.bound, pytest.approx(x.margin, abs=1e-4), x.binds) for x in margins_of(space, design)]
        if held != briefed:
            bench.fault("wrong margins", f"the page has {held}, and the brief {briefed}")


def check_ending(bench, solved, case, stored, ending):
    keys, target = {row.key for row in stored}, solved.study.file["search"].get("target")
    if ending["state"] == "exhausted" and any(x.admissible and x.key not in keys for x in solved.rows(case)):
        bench.fault("wrong ending", f"{case}: it left designs out, but says: {ending['reason']}")
    if target:
        [most] = target.values()
        met = any(row.status == "ok" and solved.losses(row)[0] <= most for row in stored)
        # A small budget may leave a noisy design unconfirmed, and then the run cannot tell.
        unsure = met and solved.study.repeats > 1 and ending["state"] == "unknown"
        if met != (ending["state"] == "target") and not unsure:
            bench.fault("wrong ending", f"{case}: the target is {'not ' * (not met)}met: {ending['reason']}")


def check_counts(bench, summary, table):
    for status in ("ok", "infeasible", "failed"):
        if summary["counts"][status] != (count := (table["status"] == status).sum()):
            bench.fault("wrong counts", f"{summary['counts']}, where the table has {count} {status}")


def check_spending(bench, solved, ledger, summary, own_rows):
    study = solved.study
    if twice := [key for key, count in Counter(row.key for row in own_rows).items() if count > 1]:
        bench.fault("stored twice", dict(twice[0]))

    reported = summary.get("checks", 0) + summary.get("retried", 0)
    spare = f"{reported} reported and {ledger.excused} excused"
    budget = study.budget * len(solved.cases()) * study.calls_per_evaluation
    if len(ledger.calls) > budget + reported + ledger.excused:
        bench.fault("over budget", f"{len(ledger.calls)} evaluations on a budget of {budget}, with {spare}")

    def design_of(call):
        return key_of(
            {name: value for name, value in study.design_of(call).items() if name not in study.uncertain}
        )

    # Cases that differ only in a price may each pay for the same call.
    due = Counter(design_of(row.model_inputs) for row in own_rows)
    if ledger.must_reuse:
        due = Counter({key: due[key] for key in due.keys() - set(map(design_of, ledger.inherited))})
    # Any feasible design of a noisy study may be repeated to confirm it, which only the budget limits.
    rows = (
        [*own_rows, *(x for case in solved.cases() for x in solved.rows(case))] if study.repeats > 1 else ()
    )
    leaders = {design_of(row.model_inputs) for row in rows if row.status == "ok"}
    paid = Counter(map(design_of, ledger.calls))
    again = sum(
        max(paid[key] - due[key] * study.calls_per_design * study.calls_per_evaluation, 0)
        for key in paid.keys() - leaders
    )
    if again > reported + ledger.excused:
        bench.fault("paid twice", f"{again} evaluations beyond those of the rows, with {spare}")


def check_refusal(bench, message, causes):
    # Without the folder's path, which could hold any word.
    text = message.replace(str(bench.home), "").replace(bench.home.name, "")
    if re.search(r"(different|another|changed) model|model has changed", text):
        bench.fault("blamed on the model", text)
    elif not any(cause in text for cause in causes):
        bench.fault("refused without its cause" if causes else "refused", text)


def check_explanation(bench, study, result, found):
    winners = {}
    for cells in result.front.to_dict("records"):
        winners.setdefault(key_of({name: cells[name] for name in study.each}), cells)
    explained = {key_of(entry["each"]): entry["top"] for entry in found["designs"]}
    if not explained:
        bench.fault("wrong explanation", f"it has no design: {found['notes']}")
    for case, top in explained.items():
        winner = winners.get(case, {})
        names = [name for name in flat(study, dict.fromkeys(study.searched)) if pd.notna(winner.get(name))]
        if not winner or not all(same(top.get(name), winner[name]) for name in names):
            bench.fault("wrong explanation", f"it is of {top}, not of { ({k: winner[k] for k in names}) }")


def check_brief(bench, solved, found):
    study, rows = solved.study, solved.rows(found["case"])
    best = solved.winner(rows)
    if found["as_printed"] and not study.is_continuous:
        printed = solved.row(found["case"], design_in(study, found["as_printed"]["values"]))
        if printed.status != "ok" or not same(solved.total_loss(printed), solved.total_loss(best)):
            bench.fault("wrong brief", f"it prints {printed.design}, not {best.design}")
    for rival in found["other_options"]:
        name, _, option = rival["option"].rpartition(" ")
        own = [row for row in rows if str(row.design.get(name, "")) in (option, f"{option}.0")]
        if name in study.searched and not own:
            bench.fault("wrong brief", f"{rival['option']} is inactive in this case")
        elif own and any(row.status == "ok" for row in own) != (rival["state"] == "feasible"):
            bench.fault("wrong brief", f"{found['case']}: it says of {rival['option']}: {rival['why']}")


def check_relaxed(bench, solved, comparison):
    found = [each["values"] for each in comparison["recommendations"] if each["run"] == comparison["runs"][1]]
    bests = filter(None, (solved.winner(solved.rows(case)) for case in solved.cases()))
    losses = [sum(sign * x[name] for name, sign in solved.objectives().items()) for x in filter(None, found)]
    wanted = [sum(solved.losses(row)) for row in bests]
    if len(losses) != len(wanted) or not all(map(same, sorted(losses), sorted(wanted))):
        bench.fault("wrong answer to relax", f"{sorted(losses)}, not {sorted(wanted)}")


def check_printout(bench, printed):
    for line in printed.splitlines():
        if re.search(r"\b(inf|nan)\b|∞", line):
            bench.fault("printed a number that is not finite", line.strip())
