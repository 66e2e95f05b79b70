"""Which model gives each name, and the columns that its outputs go to."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from tradespace.errors import InputError, suggestion
from tradespace.models.definition import Output
from tradespace.names import as_sentence, joined
from tradespace.study.formulas.links import unit_line
from tradespace.study.parts import Outlet
from tradespace.units import is_coherent, same_kind

from .members import Member

#: A name that is this like a known one may be a slip, and so is not left to a model of unknown outputs.
_ALIKE = 0.85


class Outputs:
    """An output's column has the name that the study uses for it, or else its bare name if that is free."""

    def __init__(self, members: Sequence[Member], own: Collection[str]) -> None:
        """`own` are the names of the study's inputs and derived columns."""
        self._members, self._own = members, own
        #: Each name of an output that the study uses, with the place where it first does.
        self.used: dict[str, str] = {}
        #: The bare names that go to one of the models that give them.
        self.claimed: dict[str, Member] = {}
        #: What a model of unknown outputs is taken to give.
        self.presumed: list[str] = []
        #: These three are filled by `declare`. By column, and by model and output.
        self.declared: dict[str, Output] = {}
        self.units: dict[str, str] = {}
        self.outlets: dict[str, dict[str, list[Outlet]]] = {member.name: {} for member in members}

    def givers(self, name: str) -> list[Member]:
        """Of a bare name or a full one."""
        if name in self.claimed:
            return [self.claimed[name]]
        return [x for x in self._members if name.removeprefix(f"{x.name}.") in x.outputs]

    def presume(self, name: str, taker: Member | None = None) -> None:
        """Put down a name that nothing is known to give to the one model that could give it."""
        if name in self._own or self.givers(name):
            return
        able = [
            x for x in self._members if x.is_open and (x.owns(name) or "." not in name) and x is not taker
        ]
        likely = [member for member in able if "." in name or member.model.mentions(name)]
        able = likely or ([] if get_close_matches(name, self._known(), 1, _ALIKE) else able)
        if len(able) == 1:
            able[0].outputs.append(name.removeprefix(f"{able[0].name}."))
            self.presumed += [name] * ("." not in name)

    def lacking(self, name: str, remedy: str = "") -> InputError:
        full = [x.full(output) for x in self._members for output in x.outputs]
        nearest = suggestion(name, full if "." in name else self._known())
        parts = [as_sentence(f"nothing gives '{name}'; {nearest}"), remedy]
        if unread := [x.name for x in self._members if x.is_open and (x.owns(name) or "." not in name)]:
            line = f'outputs = ["{name.rpartition(".")[2]}"] under [models.{unread[0]}]'
            parts.append(f"If {' or '.join(unread)} returns it, list that model's outputs, as in {line}.")
        return InputError(" ".join(filter(None, parts)))

    def _known(self) -> list[str]:
        outputs = (name for x in self._members for name in x.outputs if name not in self.presumed)
        return [*(name for name in self._own if "." not in name), *outputs]

    def declare(self) -> None:
        for member in self._members:
            for name in member.outputs:
                full, givers = member.full(name), self.givers(name)
                is_unwritten = givers == [member] and full not in self.used
                has_bare = name not in self._own and member in givers and (name in self.used or is_unwritten)
                columns = [name] * has_bare + [full] * (not (has_bare and is_unwritten))
                self.outlets[member.name][name] = [self._outlet(member, name, x) for x in columns]

    def _outlet(self, member: Member, name: str, column: str) -> Outlet:
        own = member.output(name)
        sharing = self.givers(name) if column == name else [member]
        first = next((x for x in sharing if x.has_unit(name)), sharing[0])
        shared = first.output(name)
        about = f"From {' or '.join(x.name for x in sharing)}" if column == name else ""
        self.declared[column] = replace(shared, description=(len(sharing) == 1 and own.description) or about)
        if not first.has_unit(name):
            return Outlet(column)
        self.units[column] = shared.unit
        if not member.has_unit(name) and not is_coherent(shared.unit):
            raise InputError(
                f"{first.full(name)} is in {shared.unit}, and {member.full(name)} has no unit; say which it "
                f"has, as in {unit_line(member.full(name), shared.unit)}"
            )
        if member.has_unit(name) and not same_kind(own.unit, shared.unit):
            raise clash(name, sharing, self.used[name])
        return Outlet(
            column, own.unit if member.has_unit(name) else shared.unit, shared.unit, shared.difference
        )


def clash(name: str, givers: Sequence[Member], place: str) -> InputError:
    names = [member.full(name) for member in givers]
    model, is_input, _ = place.partition(": its input ")
    line = f'inputs = {{ {name} = "{names[0]}" }} under [{model}]' if is_input else ""
    is_key = place.partition(".")[0] in ("objectives", "constraints", "loops", "units")
    line = line or (f'"{names[0]}" = ...' if is_key else names[0])
    return InputError(
        f"{place}: {joined([member.name for member in givers])} each give '{name}'; say which of "
        f"{joined(names)} you mean, as in {line}"
    )


def check_stated_units(
    model_units: Mapping[str, str], members: Sequence[Member], inputs: Collection[str]
) -> None:
    known = [*inputs, *(x for member in members for x in (*member.parameters, *member.outputs))]
    known += [member.full(x) for member in members for x in (*member.parameters, *member.outputs)]
    for name in model_units:
        may_be_output = any(x.is_open and (x.owns(name) or "." not in name) for x in members)
        if name not in known and not may_be_output:
            raise InputError(f"model_units.{name}: no model takes or gives it; {suggestion(name, known)}")
