"""What each input of each model is fed with, and what the system then declares to its study."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tradespace.errors import InputError, located
from tradespace.models.definition import Choice, Input, PlainInput
from tradespace.models.system import System
from tradespace.study.formulas.links import Socket, unit_line
from tradespace.study.formulas.syntax import Syntax, parse_formula
from tradespace.study.schema import StudyFile
from tradespace.study.units.undeclared import Notes, written_unit
from tradespace.units import is_coherent, is_difference, is_unit

from .members import Member
from .outputs import Outputs, check_stated_units


@dataclass
class Feed:
    socket: Socket
    #: Its own column, which it needs for a value, a formula or a conversion.
    column: str
    #: The column or the formula that it follows. Empty for a value or a default.
    text: str = ""
    syntax: Syntax | None = None
    is_default: bool = False

    @property
    def is_worked_out(self) -> bool:
        """As against one that is just the name of a column."""
        return self.syntax is not None and self.syntax.names != [self.text.strip(" `")]


class Feeds:
    def __init__(
        self,
        file: StudyFile,
        members: Sequence[Member],
        inputs: Collection[str],
        uses: Mapping[str, Sequence[str]],
        names: Collection[str],
    ) -> None:
        """`inputs` are the study's own, `uses` the places where it uses each name, and `names` all it has."""
        self._file, self.members, self._inputs, self._names = file, members, inputs, names
        self._own = dict.fromkeys([*inputs, *file.derived])
        self.outputs, self.notes = Outputs(members, self._own), Notes()
        self._values: dict[str, Any] = {}
        self.feeds = {member.name: self._written(member) for member in members}
        self._uses = {name: list(places) for name, places in uses.items()}
        for feed in self._all():
            for name in feed.syntax.names if feed.syntax else ():
                self._uses.setdefault(name, []).append(
                    f"models.{feed.socket.model}.inputs.{feed.socket.name}"
                )
        self._find_givers()
        for member in members:
            with located(f"models.{member.name}"):
                self._connect_like_names(member)
        self._check_uses()
        check_stated_units(file.model_units, members, inputs)
        self.outputs.declare()
        self.units = dict(self.outputs.units)
        self.system = System(
            {x.name: x.model for x in members}, self._declared(), self.outputs.declared, self._values
        )
        self._note_doubts()

    @property
    def formulas(self) -> dict[str, Feed]:
        """By column: the feeds that are worked out, or that the study wants a column of."""
        return {x.column: x for x in self._all() if x.syntax and (x.is_worked_out or x.column in self._uses)}

    @property
    def mentioned(self) -> set[str]:
        """Of the study's own inputs, those that something uses."""
        return {*self._uses, *(name for member in self.members for name in member.table.when)}

    def _all(self) -> list[Feed]:
        return [feed for feeds in self.feeds.values() for feed in feeds.values()]

    def _written(self, member: Member) -> dict[str, Feed]:
        feeds = {}
        for name, given in member.table.inputs.items():
            feed = feeds[name] = Feed(member.socket(name), member.input_column(name))
            with located(f"models.{member.name}.inputs.{name}"):
                if feed.column in self._inputs:
                    raise InputError(f"the study sets {feed.column} too; remove one or the other")
                if self._is_value(given, feed.socket.declared):
                    self._values[feed.column] = {"value": given} if isinstance(given, list) else given
                else:
                    feed.text, feed.syntax = given, parse_formula(given, self._names, dotted=True)
        return feeds

    def _is_value(self, given: Any, declared: Input | Choice) -> bool:
        if not isinstance(given, str):
            return True
        is_label = given in (declared.options if isinstance(declared, Choice) else [declared.default])
        is_name = given in self._own or bool(self.outputs.givers(given))
        if is_label and is_name:
            raise InputError(f"'{given}' is a label and a column; rename the column, or write \"'{given}'\"")
        unit = written_unit(given)
        words = re.findall(r"[^\W\d]\w*", unit)
        is_quantity = (
            is_unit(unit) and re.match(r"[^-+*/^]", unit) and not any(x in self._names for x in words[1:])
        )
        return is_label or bool(is_quantity)

    def _find_givers(self) -> None:
        columns = {x.input_column(name) for x in self.members for name in x.parameters}
        for name, places in self._uses.items():
            if name not in columns and any(not place.startswith("units.") for place in places):
                self.outputs.presume(name)
        for member in self.members:
            for name in member.parameters:
                is_set = name in self.feeds[member.name] or member.input_column(name) in self._inputs
                if member.needs(name) and not is_set:
                    self.outputs.presume(name, member)

    def _connect_like_names(self, member: Member) -> None:
        """A model that does not name its inputs gets all of the study's, as it would on its own."""
        feeds, model = self.feeds[member.name], member.model
        takes_all = model.open_inputs and not model.placeholders
        others = [x.partition(".")[2] for x in self._inputs if member.owns(x)] * model.open_inputs
        others += [x for x in self._inputs if "." not in x] * takes_all
        for name in dict.fromkeys([*member.parameters, *others]):
            if name in feeds:
                continue
            feed = Feed(member.socket(name), member.input_column(name))
            if feed.column not in self._inputs and (source := self._like_name(member, name)):
                feed.text, feed.syntax = source, parse_formula(f"`{source}`", ())
                self._uses.setdefault(source, []).append(feed.socket.place)
            elif feed.column not in self._inputs:
                if name in (defaults := model.study_defaults.get("inputs", {})):
                    self._values[feed.column] = defaults[name]
                elif member.needs(name):
                    raise self.outputs.lacking(
                        name,
                        f"It is an input with no default: add {name} = ... under [inputs], or link it "
                        f'with inputs = {{ {name} = "..." }} under [models.{member.name}].',
                    )
                elif name not in model.inputs:
                    continue
                feed.is_default = name not in defaults
            feeds[name] = feed
        self.feeds[member.name] = {
            name: feeds[name] for name in (*member.parameters, *feeds) if name in feeds
        }

    def _like_name(self, member: Member, name: str) -> str:
        givers = self.outputs.givers(name)
        others = [x for x in givers if x is not member or name in self._file.loops]
        if name not in self._own:
            return "" if not others else others[0].full(name) if len(others) == 1 < len(givers) else name
        # One that takes the name too only passes it on.
        if rivals := [x for x in others if name not in x.parameters]:
            raise InputError(
                f"its input {name} could be the study's own or {rivals[0].full(name)}; say which, with "
                f'inputs = {{ {name} = "{name}" }} or {{ {name} = "{rivals[0].full(name)}" }}'
            )
        return name

    def _check_uses(self) -> None:
        columns = {feed.column for feed in self._all()}
        for name, places in self._uses.items():
            givers = self.outputs.givers(name)
            is_goal = places[0].startswith(("objectives.", "constraints."))
            if (
                name in self._inputs
                and is_goal
                and (rivals := [x for x in givers if name not in x.parameters])
            ):
                raise InputError(
                    f"{places[0]}: it could be the study's input or {rivals[0].full(name)}; write "
                    f'"{rivals[0].full(name)}" for the output, or rename the input'
                )
            if name in self._own or name in columns:
                continue
            if not givers:
                may_be_label = any(x.text == name and not x.socket.has_unit for x in self._all())
                label = f"For a label, write \"'{name}'\"." * (may_be_label and "." not in name)
                with located(places[0]):
                    raise self.outputs.lacking(name, label)
            self.outputs.used[name] = places[0]
            if len(givers) > 1:
                self._claim(name, givers, places)

    def _claim(self, name: str, givers: list[Member], places: list[str]) -> None:
        """A constraint's name goes to the only model whose unit for it the study states, with a warning."""
        stated = [member for member in givers if member.takes_its_unit_from_the_study(name)]
        only_limited = f"constraints.{name}" in places and {*places} <= {
            f"constraints.{name}",
            f"units.{name}",
        }
        if len(stated) == 1 and only_limited and not any(member.table.when for member in givers):
            self.outputs.claimed[name] = stated[0]
            other = next(member for member in givers if member is not stated[0])
            self.notes.warn(
                f"constraints.{name}",
                f"it is held on {stated[0].full(name)}, which [model_units] names, and not on "
                f'{other.full(name)}. To say so, write "{stated[0].full(name)}" = {{ ... }}.',
            )

    def _declared(self) -> dict[str, Input | Choice]:
        """The study's own inputs that a model takes as they are, and then the models' values and defaults."""
        sockets: dict[str, list[Socket]] = {name: [] for name in self._inputs}
        for feed in self._all():
            if not feed.syntax:
                sockets[feed.column] = [feed.socket]
            elif not feed.is_worked_out and feed.syntax.names[0] in self._inputs:
                sockets[feed.syntax.names[0]].append(feed.socket)
        declared: dict[str, Input | Choice] = {}
        for name, takers in sockets.items():
            kinds = {
                (x.has_unit, getattr(x.declared, "unit", None), getattr(x.declared, "options", 0))
                for x in takers
            }
            stated = self._file.model_units.get(name)
            if len(kinds) == 1 and (stated is None or (True, stated, 0) in kinds):
                declared[name] = takers[0].declared
                if takers[0].has_unit and isinstance(takers[0].declared, Input):
                    self.units[name] = takers[0].declared.unit
            elif stated is not None:
                declared[name], self.units[name] = (
                    PlainInput(stated, difference=is_difference(stated)),
                    stated,
                )
            elif takers:
                # The models differ in its unit, so what the study writes decides.
                declared[name] = PlainInput()
        return declared

    def _note_doubts(self) -> None:
        for name in self.outputs.presumed:
            giver = self.outputs.givers(name)[0]
            self.notes.tell(name, f"no other model gives it, so it is taken to come from {giver.name}.")
        for member in self.members:
            given = [name for name, x in self.feeds[member.name].items() if not x.syntax and not x.is_default]
            used = [
                x for x in member.outputs if x in self.outputs.used or member.full(x) in self.outputs.used
            ]
            for name in (*(x for x in given if written_unit(member.table.inputs.get(x))), *used):
                if not is_coherent(unit := member.marked(name)):
                    said = f"the workbook marks it as {unit}, but it is taken to be SI"
                    self.notes.warn(member.full(name), f"{said}. Add {unit_line(member.full(name), unit)}.")
