"""Telling what a source is, and reading it into decisions."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeGuard

import pandas as pd

from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.trade_space.sources import space_of
from tradespace.errors import InputError, suggestion
from tradespace.files import read_toml, shipped_files
from tradespace.names import joined, listed, name_key
from tradespace.runs.run import Run, load_run
from tradespace.tables.options import TableOptions, checked
from tradespace.tables.records.headers import spellings
from tradespace.tables.remedies import option

from .decision import Decision
from .hints import run_hint
from .matrices import from_table
from .preferences import Preferences
from .runs import from_run
from .scorecards import is_scorecard, read_scorecard


def load_space(
    source: str | os.PathLike[str] | Run | pd.DataFrame,
    preferences: Preferences | None = None,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    **table: Any,
) -> TradeSpace:
    """A scorecard, a run or a table, as every view takes it. `preferences` override the source's own."""
    given, name = preferences or Preferences(), "table"
    options = checked(table)
    if isinstance(source, str | os.PathLike):
        source = _path(os.fspath(source))
        name = source.stem
        if source.is_dir() and not options:
            source = load_run(source)
    run = source if isinstance(source, Run) else None
    decisions = _read(source, listed(minimize), listed(maximize), options, given)
    if _is_table(source):
        given = _respelt(given, [*listed(minimize), *listed(maximize)], decisions[0])
    decisions = [given.applied(each) for each in decisions]
    if run and decisions[0].method == "raw_sum":
        raise InputError(
            "raw_sum adds ratings, so it needs a scorecard or a table; use another method for a run"
        )
    return space_of(name, decisions, run)


def _read(
    source: object,
    minimize: Sequence[str],
    maximize: Sequence[str],
    options: TableOptions,
    given: Preferences,
) -> list[Decision]:
    if _is_table(source):
        return from_table(source, minimize, maximize, options, given)
    if options:
        flags = joined([option(key) for key in options])
        verb = "is for tables; leave it out" if len(options) == 1 else "are for tables; leave them out"
        raise InputError(f"{source if isinstance(source, Path) else 'the run'}: {flags} {verb}")
    if isinstance(source, Path):
        decisions = read_scorecard(source)
        if minimize or maximize:
            raise InputError(
                f"{source}: a scorecard sets its own directions; leave out "
                f"{option('minimize')} and {option('maximize')}"
            )
        return decisions
    if not isinstance(source, Run):
        raise InputError(
            f"cannot score a {type(source).__name__}; give a path, a run's result or a DataFrame"
        )
    return from_run(source, minimize, maximize)


def _respelt(given: Preferences, typed: Sequence[str], decision: Decision) -> Preferences:
    """A preference takes the name that --minimize took, such as 'cost in EUR' for the criterion 'cost'."""
    own = {name_key(each.name) for each in decision.criteria}
    bare = {name_key(name): spellings(name)[-1] for name in typed if name_key(name) not in own}

    def respelt(entries: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
        return entries and {bare.get(name_key(name), name): value for name, value in entries.items()}

    return replace(
        given, weights=respelt(given.weights), worth=respelt(given.worth), scales=respelt(given.scales)
    )


def _is_table(source: object) -> TypeGuard[Path | pd.DataFrame]:
    if isinstance(source, Path):
        return not source.is_dir() and source.suffix.lower() != ".toml"
    return isinstance(source, pd.DataFrame)


def _path(source: str) -> Path:
    path = Path(source)
    with suppress(OSError, RuntimeError):  # a name too long, or the home of an unknown user
        if source and path.expanduser().exists():
            return path.expanduser()
    shipped = shipped_files()
    if source in shipped:
        return shipped[source]
    cards = [name for name, file in shipped.items() if is_scorecard(read_toml(file))]
    hint = "" if path.suffix or len(path.parts) > 1 else f"; for one that ships, {suggestion(source, cards)}"
    if stored := run_hint(source):
        hint = f"; {stored}"
    raise InputError(f"{source}: there is no such scorecard, run folder or table{hint}")
