"""From a system's feeds, once the study's inputs and formulas are known, to the parts that are called."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from tradespace.errors import located
from tradespace.study.formulas.dependencies import Linker
from tradespace.study.formulas.wiring import Wiring
from tradespace.study.goals.bounds import Bound
from tradespace.study.goals.entries import problem_limits
from tradespace.study.inputs.conditions import Condition
from tradespace.study.inputs.entries import Inputs
from tradespace.study.inputs.when import read_condition
from tradespace.study.parts import Part
from tradespace.study.settings import Evaluation
from tradespace.study.units.declarations import Declarations

from .architectures import either, overlap
from .feeds import Feeds
from .members import Member
from .outputs import clash


def connect(feeds: Feeds, linker: Linker, evaluation: Evaluation) -> list[Part]:
    """Each member with the columns that it reads and fills. A link that converts gets a column of its own."""
    parts, loose = [], {name for own in feeds.feeds.values() for name, feed in own.items() if feed.is_default}
    for member in feeds.members:
        arguments = {}
        for name, feed in feeds.feeds[member.name].items():
            is_direct = feed.syntax and feed.column not in linker.formulas
            source = feed.syntax.names[0] if feed.syntax and is_direct else None
            arguments[name] = linker.connect(feed.column, source, feed.socket) if source else feed.column
        # An answer has model_x for an output that is named like its input x.
        outlets = {
            f"model_{name}" if name in arguments else name: tuple(own)
            for name, own in feeds.outputs.outlets[member.name].items()
        }
        unforeseen = frozenset({*loose, *feeds.outputs.used} - {*member.outputs, *member.parameters})
        parts.append(
            Part(
                member.name,
                member.model,
                arguments,
                member.evaluation(evaluation),
                outlets,
                unforeseen=unforeseen,
            )
        )
    return parts


def with_conditions(
    parts: Sequence[Part], feeds: Feeds, known: Declarations, inputs: Inputs, wiring: Wiring
) -> tuple[list[Part], dict[str, Any]]:
    """With `when` and the operating cases. Also `[models]` as resolved, less each `problem`."""
    placed, resolved = {}, {}
    for part, member in zip(parts, feeds.members, strict=True):
        with located(f"models.{part.name}.when"):
            own, written = read_condition(known, inputs, f"models.{part.name}", member.table.when)
        when = dict.fromkeys(each for pair in own for each in (*wiring.conditions.get(pair[0], ()), pair))
        placed[part.name] = replace(
            part, when=tuple(when), by_case=not wiring.differing.isdisjoint(part.reads)
        )
        resolved[part.name] = _resolved(member, feeds, written)
    for name, place in feeds.outputs.used.items():
        for pair in combinations(givers := feeds.outputs.givers(name), 2):
            if overlap(placed[pair[0].name].when, placed[pair[1].name].when, inputs):
                raise clash(name, pair if any(member.table.when for member in givers) else givers, place)
    return list(placed.values()), resolved


def _resolved(member: Member, feeds: Feeds, when: Mapping[str, Any]) -> dict[str, Any]:
    """Its values are among the study's resolved inputs."""
    formulas = {x: text for x, text in member.table.inputs.items() if feeds.feeds[member.name][x].syntax}
    table = member.table.model_dump(include={"outputs", "vectorized", "timeout"}, exclude_defaults=True)
    return table | {key: dict(value) for key, value in (("inputs", formulas), ("when", when)) if value}


def limits_of(parts: Sequence[Part]) -> Iterator[Bound]:
    """Each model's own limits, on the columns that it reads and fills, and wherever it is active."""
    for part in parts:
        with located(f"models.{part.name}"):
            for limit in problem_limits(part.model):
                name = part.arguments.get(limit.name) or part.outlets_of(limit.name)[-1].column
                about = f"{limit.description} ({part.name})".strip()
                yield replace(limit, name=name, description=about, when=part.when)


def presence(parts: Sequence[Part], linker: Linker, inputs: Inputs) -> dict[str, Condition]:
    """For each column that only conditional models have, the designs that it has a meaning for."""
    owners: dict[str, list[Condition]] = {}
    for part in parts:
        links = (name for name in part.reads if name in linker.given_units)
        for column in (*part.gives, *links):
            owners.setdefault(column, []).append(part.when)
    return {column: when for column, own in owners.items() if (when := either(own, inputs))}


def needs(
    parts: Sequence[Part], goals: Mapping[str, str], present: Mapping[str, Condition]
) -> dict[str, tuple[str, Condition]]:
    """For each goal and each input of a model, its column and the designs in which that must have a value."""
    found = {
        place: (name, present.get(name, ()) if place.startswith("constraints.") else ())
        for place, name in goals.items()
    }
    for part in parts:
        found |= {f"models.{part.name}: its input {key}": (x, part.when) for key, x in part.arguments.items()}
    return found
