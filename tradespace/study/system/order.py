"""The order in which a system's models and formulas are worked out, and which of them form loops."""

from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from tradespace.errors import InputError
from tradespace.study.formulas.formula import Formula
from tradespace.study.formulas.links import key_text
from tradespace.study.operating_cases import downstream
from tradespace.study.parts import Circuit, Feedback, Part, Step

#: For each step, by its position: the steps that it reads from, with the columns that it reads.
_Graph = dict[int, dict[int, list[str]]]


def ordered_steps(
    steps: Sequence[Part | Formula], variables: Sequence[Feedback], units: Mapping[str, str]
) -> tuple[Step, ...]:
    """A variable that no loop needs is left out. `units` are for the message about an undeclared loop."""
    givers: dict[str, list[int]] = {}
    for number, step in enumerate(steps):
        for column in step.gives if isinstance(step, Part) else [step.name]:
            givers.setdefault(column, []).append(number)
    graph: _Graph = {number: {} for number in range(len(steps))}
    for number, step in enumerate(steps):
        for column in step.reads:
            for giver in givers.get(column, ()):
                graph[number].setdefault(giver, []).append(column)
    if cycle := _cycle(_cut(graph, variables)):
        raise _undeclared(cycle, _cut(graph, variables), steps, units)
    needed = list(variables)
    for variable in variables:
        if not _cycle(_cut(graph, others := [each for each in needed if each is not variable])):
            needed = others
    order = list(TopologicalSorter(_cut(graph, needed)).static_order())

    loops: dict[frozenset[int], list[Feedback]] = {}
    for variable in needed:
        rings = [_ring(graph, giver) for giver in givers[variable.name]]
        loops.setdefault(frozenset().union(*rings), []).append(variable)
    group = {number: min(ring) for ring in loops for number in ring}
    grouped: dict[int, set[int]] = {}
    for number in order:
        own = group.get(number, number)
        grouped.setdefault(own, set()).update({group.get(giver, giver) for giver in graph[number]} - {own})
    circuits = {
        min(ring): Circuit(tuple(own), tuple(steps[number] for number in order if number in ring))
        for ring, own in loops.items()
    }
    return tuple(circuits.get(first) or steps[first] for first in TopologicalSorter(grouped).static_order())


def _cut(graph: _Graph, variables: Collection[Feedback]) -> _Graph:
    """Less the links that only carry these variables."""
    cut = {column for variable in variables for column in variable.columns}
    return {
        step: {
            giver: kept for giver, columns in own.items() if (kept := [x for x in columns if x not in cut])
        }
        for step, own in graph.items()
    }


def _cycle(graph: _Graph) -> list[int]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def _ring(graph: _Graph, step: int) -> frozenset[int]:
    """The steps that both feed this one and are fed by it. Empty if it is in no loop."""
    after = downstream([other for other in graph if step in graph[other]], graph)
    readers = {giver: [other for other in after if giver in graph[other]] for giver in after}
    return after & downstream(graph[step], readers)


def _undeclared(
    cycle: list[int], graph: _Graph, steps: Sequence[Part | Formula], units: Mapping[str, str]
) -> InputError:
    links = [(steps[giver], graph[taker][giver][0]) for giver, taker in pairwise(cycle)]
    first = next(position for position, (step, _) in enumerate(links) if isinstance(step, Part))
    links = links[first:] + links[:first]
    chain = [name for step, column in links for name in ([step.name] * isinstance(step, Part) + [column])]
    name = links[0][1]
    start = f'"0 {units[name]}"' if units.get(name) else "0"
    return InputError(
        f"these form a loop: {' → '.join([*chain, chain[0]])}. To have it solved, give one of its values a "
        f"start, as in [loops] {key_text(name)} = {{ start = {start} }}"
    )
