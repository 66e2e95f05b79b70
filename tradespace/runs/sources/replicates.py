"""A design that was tested several times is one design, whichever sources its tests are in."""

import numpy as np

from tradespace.evaluation.facts import Facts, design_keys, first_of_each
from tradespace.evaluation.rows import NO_RESULT, PLACE, Failure, Fault, Rows, Source, gather, is_empty
from tradespace.evaluation.stages.statistics import means
from tradespace.study.definition import Study

from .imports import Sources
from .naming import listed, mean_of, places_behind
from .tables import lacking_results

_MOST_NAMED = 4


def fail_unreliable_designs(study: Study, sources: Sources) -> None:
    """A design that failed most of its tests has failed, whatever the others gave."""
    sentences: list[tuple[bool, str]] = []
    for case in [case for case, rows in sources.known.items() if rows.failures]:
        rows = sources.measured(case)
        keys, measured = design_keys(rows, study.searched), rows.source == Source.IMPORTED
        tests = _single_tests(rows.take(measured))
        designs, failed = design_keys(tests, study.searched), tests.having(*NO_RESULT)
        for design in np.intersect1d(designs[failed], designs[~failed]):
            own = designs == design
            count = f"failed {(own & failed).sum():,} of its {own.sum():,} tests"
            if is_unreliable := 2 * (own & failed).sum() > own.sum():
                failure = Failure(Fault.ERROR, f"the design {count}")
                passed = measured & (keys == design) & ~rows.having(*NO_RESULT)
                rows.failures |= dict.fromkeys(rows.ids[passed].tolist(), failure)
                sources.unreliable += 1
            fate = "so it is not recommended" if is_unreliable else "and is judged by the others"
            where = listed(tests.columns[PLACE][own & failed])
            sentences.append(
                (not is_unreliable, f"{_design(study, tests.take(own))} {count} ({where}), {fate}.")
            )
        sources.replace_measured(case, rows)
    sources.warnings += [text for _, text in sorted(sentences)[:_MOST_NAMED]]
    if (more := len(sentences) - _MOST_NAMED) > 0:
        sources.warnings.append(f"Other designs that failed some of their tests: {more:,}.")


def _design(study: Study, tests: Rows) -> str:
    row, inactive = tests.row(), study.inactive(tests.values, len(tests))
    names = [name for name in (*study.each, *study.searched) if not np.any(inactive.get(name, False))]
    return "The design with " + ", ".join(
        f"{name} = {study.columns[name].format(row[name])}" for name in names
    )


def _single_tests(rows: Rows) -> Rows:
    """A run folder's mean of several tests weighs as much as they did."""
    places = [places_behind(place) for place in rows.columns[PLACE]]
    if (counts := np.array(list(map(len, places)), int)).max(initial=0) <= 1:
        return rows
    positions = np.repeat(np.arange(len(rows)), counts)
    tests = Rows.of(rows.constants, rows.take(positions).columns, len(positions))
    tests.failures = {n: rows.failures[x] for n, x in enumerate(rows.ids[positions]) if x in rows.failures}
    named = np.array([place for own in places for place in own], object)
    return tests.with_source(rows.source[positions]).with_columns({PLACE: named})


def average_replicates(study: Study, sources: Sources) -> None:
    """Or else the luckiest of a design's tests would be ranked. Each result is the mean of those measured.

    A failed test stays a row of its own. Where a run of the model has the design, tables have no say.
    """
    repeated = 0
    for case in sorted(sources.known.keys() | sources.partial.keys()):
        rows = sources.measured(case)
        from_model = rows.take((rows.source == Source.COPIED) & ~rows.having(*NO_RESULT))
        rows = rows.take((rows.source == Source.COPIED) | (Facts(from_model, study.searched).find(rows) < 0))
        failed = rows.having(*NO_RESULT)
        tested = rows.take(~failed)
        if (first_of_each(tested, study.searched) != np.arange(len(tested))).any():
            tested, count = _pooled(study, tested)
            repeated += count
        waiting = tested.having(Fault.PENDING) & lacking_results(study, tested.values, len(tested))
        tested.failures = {x: tested.failures[x] for x in tested.ids[waiting].tolist()}
        sources.replace_measured(case, gather([tested, rows.take(failed)]))
    if repeated:
        designs = "One design has" if repeated == 1 else f"{repeated:,} designs have"
        sources.notes.append(f"{designs} several results. The table holds their mean, and ranks by it.")
    if places := [place for rows in sources.partial.values() for place in rows.columns[PLACE]]:
        sources.notes.append(f"Not ranked, since some of the results are missing: {listed(places)}.")


def _pooled(study: Study, rows: Rows) -> tuple[Rows, int]:
    """A row for each design, with the id of its first, and how many designs had several."""
    tests = _single_tests(rows)
    first = first_of_each(tests, study.searched)
    order = np.argsort(first, kind="stable")
    tests, starts = tests.take(order), np.flatnonzero(np.diff(first[order], prepend=-1))
    places = np.split(tests.columns[PLACE], starts[1:])
    pooled = means(tests, starts, gaps_allowed=True)
    pooled = pooled.with_columns({PLACE: np.array([mean_of(list(own)) for own in places], object)})
    # Tests that each measured a part of the results give a formula its terms only between them.
    for name, values in study.derive(pooled.values, len(pooled)).items() if tests.failures else ():
        if name in pooled.columns:
            pooled.columns[name] = np.where(is_empty(pooled.columns[name]), values, pooled.columns[name])
    ids = rows.ids[np.unique(first_of_each(rows, study.searched))]
    return pooled.renumbered(ids), sum(len(own) > 1 for own in places)
