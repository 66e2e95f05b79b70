"""Whether the tests say all that a fit needs to know, and measure enough of the right things."""

from collections.abc import Sequence

from tradespace.errors import InputError
from tradespace.evaluation.rows import Columns
from tradespace.names import joined
from tradespace.study.definition import Study
from tradespace.study.formulas.links import key_text
from tradespace.study.inputs.conditions import may_hold
from tradespace.study.inputs.vectors import vector_name

from .conditions import columns_of
from .measurements import Measured
from .rig import Graph
from .roles import Names, Roles


def check_complete(study: Study, names: Names, roles: Roles, conditions: Columns, graph: Graph) -> None:
    """A test has no design of its own to take a value from, so it must give whatever the study varies."""
    cases, known = study.operating, study.fixed | conditions
    given = roles.conditions.keys() | roles.held.keys()
    sets_cases = any(cases.columns_of(name, study.wiring.case_inputs) not in ([], [name]) for name in given)
    for measured in roles.measured:
        base = cases.base(measured)
        # As against the result in one named operating case, or a formula over them all.
        is_plain = not cases.case_of(measured) and (
            base in study.wiring.differing or base not in study.derived
        )
        for name in (name for name in graph.behind([measured]) if name not in given):
            if formula := study.wiring.formulas.get(name):
                if formula.syntax.spans_cases and sets_cases:
                    raise _lacking(study, name, "works it out over its operating cases")
                continue
            lacking = (column for column in columns_of(study, name) if column not in conditions)
            for column in (x for x in lacking if may_hold(study.conditions.get(x, ()), known)):
                if column in study.searched or column in study.each:
                    socket = _socket_after(names, graph, name)
                    other = f" If the tests set a model's input themselves, give that, as in {socket}."
                    raise _lacking(study, name if is_plain else column, "varies it", other * bool(socket))
                if column in study.wiring.case_inputs and is_plain:
                    entry = cases.entries(measured)[0]
                    other = f" If the tests are of one operating case, head the measurements {entry}."
                    raise _lacking(study, name, "gives it a value for each operating case", other)


def _socket_after(names: Names, graph: Graph, name: str) -> str:
    """An input of a linked model that this name reaches, through another model or a formula. Or empty."""
    sources = ((socket, part.arguments[argument]) for socket, (part, argument) in names.sockets.items())
    return next(
        (x for x, source in sources if source not in names.inputs and name in graph.behind([source])), ""
    )


def _lacking(study: Study, name: str, why: str, other: str = "") -> InputError:
    ways = "give it under [fit] as" if name in study.derived else "add a column for it, or under [fit]"
    return InputError(
        f"the tests do not say what {name} was, and the study {why}; {ways} "
        f"inputs = {{ {key_text(name)} = ... }}.{other}"
    )


def check_informative(study: Study, names: Names, roles: Roles, graph: Graph) -> None:
    """A result that no fitted input reaches may well be a condition, which would otherwise go unused."""
    fitted = dict.fromkeys(map(vector_name, study.unknowns))
    for name, column in roles.measured.items():
        if fitted.keys().isdisjoint(graph.behind([name])):
            socket = _socket_after(names, graph, name)
            raise InputError(
                f"column '{column.header}': no fitted input has a bearing on {name}. "
                + f"If the tests set it, head it {socket}. " * bool(socket)
                + f'To leave it out, add ignore = ["{column.name}"] under [fit].'
            )
    for name in sorted(fitted.keys() - graph.behind(roles.measured)):
        raise InputError(
            f"nothing that it measures depends on {name}; measure something that does, or give {name} a "
            "value in place of `fit`"
        )


def check_count(study: Study, measured: Sequence[Measured]) -> None:
    if (count := sum(len(each.rows) for each in measured)) < len(study.unknowns):
        outputs = joined([each.column.name for each in measured], 4)
        raise InputError(
            f"it has {count} measurement{'s' * (count != 1)} of {outputs}, "
            f"but there are {len(study.unknowns)} unknowns ({joined(list(study.unknowns), 6)}); add tests, "
            "or give some of those a value in place of `fit`"
        )
