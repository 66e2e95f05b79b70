"""Keeping a model on the engine that made the rows which a run adds to."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from tradespace.errors import InputError
from tradespace.evaluation.witness import Overruled
from tradespace.study.definition import Study

from .identity import other_engine
from .store.formats import read_summary


def use_engine(study: Study, model: str, engine: str, reason: str) -> None:
    for own in filter(None, (study, study.coarse)):
        for part in (part for part in own.parts if part.name == model):
            part.model.use_engine(engine, reason)


def overrule(study: Study, found: Overruled, what: str, tell: Callable[[str], None]) -> None:
    """`what` is to start again, a run or a fit."""
    reason = f"the engines disagree: {found}. The {what} moved, and kept no row of the fast path"
    use_engine(study, found.model, found.engine, reason)
    tell(f"The engines disagree: {found}. The {what} starts again on {found.engine}.")


def follow_engines(study: Study, named: Sequence[Path], earlier: Sequence[Path] = ()) -> None:
    """The first of the `named` folders decides. Those merely `earlier` can only lead off a fast engine."""
    for part in (part for part in study.parts if part.model.other_identities()):
        for folder in (*earlier, *reversed(named)):
            with suppress(InputError):
                record = read_summary(folder).records.get(part.name)
                if (
                    record
                    and (engine := other_engine(record, part))
                    and (folder in named or part.model.authority())
                ):
                    use_engine(study, part.name, engine, f"it made the earlier results in {folder.name}")
