"""Drawing up the `Outline` of a linked system."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from tradespace.study.formulas.dependencies import Linker
from tradespace.study.inputs.conditions import Span
from tradespace.study.inputs.entries import Inputs
from tradespace.study.parts import Circuit, Part, Step
from tradespace.units import convert

from .architectures import overlap
from .feeds import Feed, Feeds
from .outline import CASES, GOALS, INPUTS, Block, Flow, Link, Outline, Ring


def outline_of(
    steps: Sequence[Step], feeds: Feeds, inputs: Inputs, linker: Linker, goals: Iterable[str]
) -> Outline:
    parts = list(_parts(steps))
    origins: dict[str, tuple[str, ...]] = dict.fromkeys(inputs.columns, (INPUTS,))
    origins |= dict.fromkeys(inputs.resolved_by_case, (CASES,))
    for part in parts:
        origins |= {column: (*origins.get(column, ()), part.name) for column in part.gives}
    kept_inside = {x.column for own in feeds.feeds.values() for x in own.values() if not x.syntax}
    kept_inside -= {*inputs.searched, *inputs.each, *inputs.per_case}

    def behind(names: Iterable[str]) -> list[str]:
        found, pending = dict[str, None](), list(names)
        while pending:
            if (name := pending.pop(0)) not in found:
                found[name] = None
                pending += linker.formulas[name].reads if name in linker.formulas else ()
        return [name for name in found if name not in linker.formulas and name not in kept_inside]

    when = {part.name: part.when for part in parts}
    flows: dict[tuple[str, str], list[str]] = {}
    for taker, names in (
        *((part.name, [*part.reads, *dict(part.when)]) for part in parts),
        (GOALS, list(goals)),
    ):
        for name in behind(names):
            for giver in (
                x for x in origins.get(name, ()) if overlap(when.get(x, ()), when.get(taker, ()), inputs)
            ):
                flows.setdefault((giver, taker), []).append(name.removeprefix(f"{giver}."))
    return Outline(
        tuple(
            Block(
                part.name,
                part.model.name,
                " and ".join(f"{name} is {_wanted(wanted)}" for name, wanted in part.when),
                part.by_case,
                tuple(_link(name, feed, origins, linker) for name, feed in feeds.feeds[part.name].items()),
                tuple(part.gives),
            )
            for part in parts
        ),
        tuple(Flow(*ends, tuple(dict.fromkeys(names))) for ends, names in flows.items()),
        tuple(
            Ring(tuple(x.name for x in step.variables), tuple(part.name for part in _parts(step.steps)))
            for step in steps
            if isinstance(step, Circuit)
        ),
    )


def _parts(steps: Iterable[Step]) -> Iterator[Part]:
    for step in steps:
        yield from (
            _parts(step.steps) if isinstance(step, Circuit) else [step] if isinstance(step, Part) else []
        )


def _link(name: str, feed: Feed, origins: Mapping[str, tuple[str, ...]], linker: Linker) -> Link:
    if not feed.syntax:
        origin = origins[feed.column] if origins[feed.column] == (CASES,) else ()
        return Link(
            name, "default" if feed.is_default else "link" if origin else "value", feed.column, origin
        )
    given = linker.given_units.get(feed.column)
    taken = linker.formulas[feed.column].term.unit if given is not None else None
    changes = (
        given is not None
        and taken is not None
        and (convert(0.0, given, taken), convert(1.0, given, taken)) != (0, 1)
    )
    conversion = (given or "", taken or "") if changes else None
    if feed.is_worked_out:
        return Link(name, "formula", feed.text, (), conversion)
    source = feed.syntax.names[0]
    return Link(name, "link", source, origins.get(source, ()), conversion)


def _wanted(wanted: Iterable[object] | Span) -> str:
    if isinstance(wanted, Span):
        ends = (("at least", wanted.min), ("at most", wanted.max))
        return " and ".join(f"{words} {end:g}" for words, end in ends if end is not None)
    return " or ".join(map(str, wanted))
