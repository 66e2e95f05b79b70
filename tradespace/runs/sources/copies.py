"""Tests that several sources hold: each counts once, and a repeat that gave the same result still counts."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from tradespace.evaluation.facts import design_keys, fingerprints
from tradespace.evaluation.rows import NO_RESULT, PLACE, Fault, Rows, Source
from tradespace.study.definition import Study

from .naming import UNNAMED, files_behind, listed
from .remarks import Remarks

#: In place of the key of a test's results.
_FAILED = -1


@dataclass(eq=False)
class Reading:
    """One source's rows, by case."""

    origin: str
    is_folder: bool
    by_case: dict[int, Rows]


@dataclass(frozen=True)
class _Test:
    case: int
    id: int
    place: str
    design: tuple[int, int]
    #: A key of its results. None while it is waiting.
    results: int | None


def drop_copies(study: Study, readings: list[Reading], remarks: Remarks) -> None:
    if len(readings) < 2:
        return
    tests = {reading: _tests(study, reading) for reading in readings}
    # Of two that hold the same, the later one goes.
    for part, whole in permutations(readings[::-1], 2):
        if _is_within(tests[part], tests[whole]):
            designs = {test.design for test in tests[whole]}
            tests[part] = [test for test in tests[part] if test.design not in designs]
            remarks.warnings.append(
                f"Every result in {part.origin} is also in {whole.origin}, so it is taken for a copy and "
                f"counts once. If it is one, leave it out; if its tests are repeats, put them in one table."
            )
    for folder in sorted((x for x in readings if x.is_folder), key=lambda x: (len(tests[x]), x.origin)):
        others = [test for reading in readings if reading is not folder for test in tests[reading]]
        tests[folder] = _not_from_the_same_files(folder.origin, tests[folder], others, remarks)
    _remark_on_equal_tests(list(tests.values()), remarks)
    for reading in readings:
        for case, rows in reading.by_case.items():
            kept = [test.id for test in tests[reading] if test.case == case]
            reading.by_case[case] = rows.take((rows.source != Source.IMPORTED) | np.isin(rows.ids, kept))


def _tests(study: Study, reading: Reading) -> list[_Test]:
    tests = []
    for case, rows in reading.by_case.items():
        rows = rows.take(rows.source == Source.IMPORTED)
        failed, waiting = rows.having(*NO_RESULT), rows.having(Fault.PENDING)
        measured = [rows.columns[name] for name in sorted(study.used_results(rows.columns))]
        numbers = (np.where(np.isnan(x), np.inf, x) for x in measured if x.dtype.kind in "biuf")
        results = fingerprints(numbers, len(rows)).astype(object)
        results[failed], results[waiting] = _FAILED, None
        designs = design_keys(rows, study.searched).tolist()
        for row, place, design, own in zip(rows.ids, rows.columns[PLACE], designs, results, strict=True):
            tests.append(_Test(case, int(row), place, (case, design), own))
    return tests


def _finished(tests: list[_Test]) -> Counter[tuple[tuple[int, int], int]]:
    return Counter((test.design, test.results) for test in tests if test.results is not None)


def _is_within(part: list[_Test], whole: list[_Test]) -> bool:
    """One design may well give the same result again, but hardly every one of several."""
    own = _finished(part)
    return len({design for design, results in own if results != _FAILED}) > 1 and own <= _finished(whole)


def _not_from_the_same_files(
    origin: str, own: list[_Test], others: list[_Test], remarks: Remarks
) -> list[_Test]:
    """A run folder holds the mean of a design's tests, so only their places show where it has them from."""
    files = defaultdict[tuple[int, int], set[str]](set)
    for test in (test for test in others if test.results is not None):
        files[test.design] |= files_behind(test.place) - {UNNAMED}
    copies = {test for test in own if files_behind(test.place) <= files[test.design]}
    if copies:
        names = listed(sorted({name for test in copies for name in files_behind(test.place)}))
        remarks.warnings.append(
            f"{origin} has results from {names} that another source has too, so they are taken from there "
            "and count once. Give only one of the two; if they are other tests, rename the table."
        )
    if shared := [x.place for x in own if x not in copies and files_behind(x.place) & files[x.design]]:
        remarks.warnings.append(
            f"{origin} holds {shared[0]}, and another source has some of those tests, which so count twice. "
            "Give the tables in place of the folder."
        )
    return [test for test in own if test not in copies]


def _remark_on_equal_tests(by_source: list[list[_Test]], remarks: Remarks) -> None:
    counts = [_finished(tests) for tests in by_source]
    holders = Counter(key for own in counts for key in own)
    equal = [
        x for tests in by_source for x in tests if x.results is not None and holders[x.design, x.results] > 1
    ]
    if equal:
        # Counting a test twice moves a mean only where the design has other results too.
        kinds = Counter(design for design, _ in holders)
        said = remarks.warnings if any(kinds[test.design] > 1 for test in equal) else remarks.notes
        said.append(
            f"A design has the same results in several sources: {listed([x.place for x in equal], 6)}. "
            "Each row counts as a test, so remove any that is a copy."
        )
