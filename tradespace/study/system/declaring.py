"""What linked models declare to their study, as if they were one."""

from collections.abc import Sequence

from tradespace.models.definition import Choice, Input, PlainInput
from tradespace.models.system import System
from tradespace.study.formulas.links import Socket, unit_line
from tradespace.study.operating_cases import OperatingCases
from tradespace.study.units.declarations import Declarations
from tradespace.study.units.undeclared import written_unit
from tradespace.units import is_coherent, is_difference

from .feeds import Feeds


def declarations_of(feeds: Feeds, model_units: dict[str, str], operating: OperatingCases) -> Declarations:
    inputs, units = {}, dict(feeds.outputs.units)
    for name, sockets in _sockets(feeds).items():
        if sockets or name in model_units:
            inputs[name], unit = _shared(sockets, model_units.get(name))
            units |= {} if unit is None else {name: unit}
    names = [member.name for member in feeds.members]
    uses_folder = any(member.model.uses_folder for member in feeds.members)
    system = System(names, inputs, feeds.outputs.declared, feeds.values, uses_folder)
    known = Declarations(system, units, operating)
    known.notes = feeds.notes
    _note_doubts(feeds)
    return known


def _sockets(feeds: Feeds) -> dict[str, list[Socket]]:
    """What takes each of the study's own inputs as it is, and then each model's values and defaults."""
    sockets: dict[str, list[Socket]] = {name: [] for name in feeds.inputs}
    for feed in feeds.all:
        if not feed.syntax:
            sockets[feed.column] = [feed.socket]
        elif not feed.is_worked_out and feed.syntax.names[0] in feeds.inputs:
            sockets[feed.syntax.names[0]].append(feed.socket)
    return sockets


def _shared(sockets: Sequence[Socket], stated: str | None) -> tuple[Input | Choice, str | None]:
    """An input's declaration and its unit, if it has one. Where its models differ, the study decides."""
    units = {x.declared.unit if x.has_unit and isinstance(x.declared, Input) else None for x in sockets}
    options = {tuple(getattr(socket.declared, "options", ())) for socket in sockets}
    if len(units) == len(options) == 1 and (stated is None or stated in units):
        return sockets[0].declared, units.pop()
    return PlainInput(stated or "", difference=is_difference(stated or "")), stated


def _note_doubts(feeds: Feeds) -> None:
    outputs, notes = feeds.outputs, feeds.notes
    for name in outputs.presumed:
        notes.tell(
            name, f"no other model gives it, so it is taken to come from {outputs.givers(name)[0].name}."
        )
    for member in feeds.members:
        values = (name for name, feed in feeds.feeds[member.name].items() if not feed.syntax)
        written = [name for name in values if written_unit(member.table.inputs.get(name))]
        used = [name for name in member.outputs if name in outputs.used or member.full(name) in outputs.used]
        for name in (*written, *used):
            if not is_coherent(unit := member.marked(name)):
                said = f"the workbook marks it as {unit}, but it is taken to be SI"
                notes.warn(member.full(name), f"{said}. Add {unit_line(member.full(name), unit)}.")
