"""How a run's search ended, and the command that carries it on."""

import shlex
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from tradespace.names import joined
from tradespace.runs.run import Run
from tradespace.runs.summary import Convergence

#: The most pressing first.
_STATES = {
    "improving": "was still improving",
    "unknown": "cannot tell whether it converged",
    "target": "met its target",
    "converged": "converged, which is local,",
    "exhausted": "tried everything",
}
_MOST_CASES = 2


def convergence_entries(run: Run, command: Sequence[str]) -> list[dict[str, Any]]:
    return [
        {"case": case, "state": x.state, "reason": x.reason, "command": _carrying_on(command, x.carry_on)}
        for case, x in zip(run.cases, run.convergence, strict=True)
    ]


def ending_lines(run: Run, command: Sequence[str], case: int | None) -> tuple[str, str]:
    """How one case ended or all did, and the command that carries on.

    `command` is the one that made the run. Without it, the keys to change are named.
    """
    line, pressing = (
        ending_in_words(run) if case is None else run.convergence[case].reason,
        _pressing(run, case),
    )
    if pressing.carry_on is None:
        return line, ""
    if again := _carrying_on(command, pressing.carry_on):
        return f"{line} To carry on:", again
    settings = f" with {joined(pressing.carry_on)}" * bool(pressing.carry_on)
    return f"{line} To carry on, run it again{settings}{' into the same folder' * bool(run.folder)}.", ""


def ending_in_short(run: Run, case: int | None) -> str:
    state = _pressing(run, case).state
    count = sum(each.state == state for each in run.convergence)
    some = f" in {count:,} of {len(run.cases):,} cases" * (case is None and count < len(run.cases))
    words = "converged, at least locally" + "," * bool(some) if state == "converged" else _STATES[state]
    return f"The search {words}{some}"


def _pressing(run: Run, case: int | None) -> Convergence:
    own = run.convergence if case is None else [run.convergence[case]]
    return min(own, key=lambda each: list(_STATES).index(each.state))


def other_notes(run: Run) -> list[str]:
    """The run's notes, less any that its ending repeats."""
    ending = ending_in_words(run)
    return [note for note in run.summary.notes if note not in ending]


def ending_in_words(run: Run) -> str:
    found, parts = run.convergence, []
    if len({each.reason for each in found}) == 1:
        return found[0].reason
    for state, words in _STATES.items():
        cases = [case for case, each in zip(run.cases, found, strict=True) if each.state == state]
        if len(cases) == len(found):
            parts.append(f"{words} in all {len(found):,} cases")
        elif cases:
            named = "; ".join(map(run.summary.describe, cases)) if len(cases) <= _MOST_CASES else ""
            parts.append(f"{words} in {len(cases):,} of {len(found):,} cases" + f" ({named})" * bool(named))
    return f"The search {joined(parts)}."


def _carrying_on(command: Sequence[str], settings: Sequence[str] | None) -> str | None:
    """A setting takes the place of any that the command had for the same key."""
    if settings is None or not command:
        return None
    keys = {setting.partition("=")[0] for setting in settings}
    replaced = {
        n
        for n, (flag, word) in enumerate(pairwise(command))
        if flag == "--set" and word.partition("=")[0].strip() in keys
    }
    words = [word for n, word in enumerate(command) if n not in replaced and n - 1 not in replaced]
    return shlex.join([*words, *(word for setting in settings for word in ("--set", setting))])
