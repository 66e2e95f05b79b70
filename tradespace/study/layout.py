"""The first half of resolving a study: its models, its columns, and what follows from what."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradespace.errors import InputError, located
from tradespace.models.discovery import find_model
from tradespace.models.protocol import Model

from .formulas.dependencies import Linker, check_derived_name
from .formulas.syntax import Syntax
from .goals.bounds import Bound
from .goals.entries import problem_limits, read_direction
from .inputs.case_tables import read_operating_cases
from .inputs.catalogue_cells import read_cells
from .inputs.catalogue_uses import ColumnUses
from .inputs.conditions import Condition
from .inputs.entries import Inputs, read_catalogues
from .mentions import PREFERENCES, formula_texts, parse_formulas, uses, words_in, written_units
from .parts import Circuit, Part, Step
from .schema import StudyFile
from .settings import read_evaluation
from .stand_ins import stand_ins
from .system import linking
from .system.architectures import check_presence
from .system.declaring import declarations_of
from .system.feeds import Feeds
from .system.loops import read_feedback, resolved_feedback
from .system.members import load_members
from .system.order import ordered_steps
from .system.outline import Outline
from .system.outlining import outline_of
from .units.declarations import Declarations, takes


class Layout:
    """It needs no objectives, so that an unfinished study can be shown."""

    def __init__(self, file: StudyFile, folder: Path, loaded: Mapping[str, Model], for_tests: bool) -> None:
        """`loaded` has models to use in place of those that the study names, with "" for its `problem`.

        `for_tests` lays it out for a fit, whose tests may set inputs that the study does not.
        """
        self.evaluation = read_evaluation(file.evaluation, folder)
        members = load_members(file, folder, loaded) if file.models else []
        with located("problem"):
            models = [x.model for x in members] or [loaded.get("") or find_model(file.problem, folder)]
        for model in models:
            model.also_reads(file.evaluation.files, folder)
        if file.loops and not members:
            raise InputError("loops: a loop links models; put the problem under [models.NAME]")
        taken = [name for model in models for name in (*model.inputs, *model.optional)]
        with located("operating_cases"):
            takes_any = any(model.open_inputs for model in models)
            units = {name: getattr(x, "unit", "") for model in models for name, x in model.inputs.items()}
            wanted = dict.fromkeys([*taken, *words_in(file)], "")
            wanted |= {name: unit for name, unit in (units | file.model_units).items() if name in wanted}
            by_case = read_operating_cases(file.operating_cases, folder, wanted, takes_any)
        operating, catalogues = by_case.cases, read_catalogues(file.inputs, folder)
        own = [*file.inputs, *by_case.inputs, *(x for each in catalogues.values() for x in each.columns)]
        if for_tests and file.fit:
            added = stand_ins(file, folder, models, members, own)
            file, own = file.model_copy(update={"inputs": file.inputs | added}), [*own, *added]
        self.file = file
        names = {*(x for model in models for x in (*model.inputs, *model.outputs)), *by_case.inputs}
        names |= {*file.inputs, *file.derived, *file.model_units, *file.objectives, *file.constraints}
        names |= {name for member in members for name in member.outputs}
        self.parsed = parse_formulas(file, names)
        self._uses = uses(file, self.parsed, operating)

        self._feeds = None
        if members:
            self._feeds = feeds = Feeds(file, members, dict.fromkeys(own), self._uses, names)
            self.known, mentioned = declarations_of(feeds, file.model_units, operating), feeds.mentioned
        else:
            self.known, mentioned = Declarations(models[0], file.model_units, operating), set(self._uses)
        for note in by_case.notes:
            self.known.notes.warn("operating_cases", note)
        self.objectives = file.objectives or self.known.model.study_defaults.get("objectives", {})
        read_cells(catalogues, ColumnUses(file, self.known, models, mentioned))
        self.inputs = Inputs(self.known, file.inputs, mentioned, catalogues, by_case.inputs)
        self.linker = self._formulas()

        self.steps: tuple[Step, ...] = ()
        self.outline: Outline | None = None
        #: For each column that only conditional models have, the designs that it has a meaning for.
        self.present: dict[str, Condition] = {}
        #: The tables of a system or of operating cases, as a study file would hold them.
        self.resolved: dict[str, Any] = {"operating_cases": self._resolved_cases()}
        self.parts = self._system(self._feeds) if self._feeds else [self._lone(mentioned)]

    @property
    def limits(self) -> list[Bound]:
        return list(linking.limits_of(self.parts) if self._feeds else problem_limits(self.known.model))

    @property
    def labelled(self) -> frozenset[str]:
        """The columns that may hold text: a formula compares them with a label, or a model gets them."""
        compared = {name for formula in self.linker.formulas.values() for name in formula.syntax.labelled}
        passed_on = {name for part in self.parts if part.name for name in part.reads} & self.known.unitless
        return frozenset(compared | passed_on)

    def _formulas(self) -> Linker:
        file, known = self.file, self.known
        known.add_outputs()
        for key in file.derived:
            with located(f"derived.{key}"):
                check_derived_name(key, known)
        links = self._feeds.formulas if self._feeds else {}
        parsed: dict[str, Syntax] = self.parsed | {key: x.syntax for key, x in links.items() if x.syntax}
        # Every unit that the study writes is taken in first, so that formulas are checked against them all.
        written: dict[str, str] = {}
        for table, key, unit in written_units(file):
            with located(f"{table}.{key}"):
                written.setdefault(name := known.operating.base(key), unit)
                if name not in parsed and (table not in PREFERENCES or key in self.objectives):
                    known.number(key, unit)
        for key, limits in file.constraints.items():
            known.note_written(key, limits.sides.values())
        linker = Linker(known, self.inputs, written, file.units)
        texts = formula_texts(file) | {key: feed.text for key, feed in links.items()}
        linker.add_formulas(parsed, texts, {key: feed.socket for key, feed in links.items()})
        return linker

    def _wire(self, fed_by: Mapping[str, Collection[str]]) -> None:
        directions = {}
        for key, entry in self.objectives.items():
            with located(f"objectives.{key}"):
                directions[key] = read_direction(entry)[0]
        held = self.file.constraints.items()
        equalities = [
            key for key, x in held if x.equals is not None or (x.min is not None and x.min == x.max)
        ]
        self.wiring = self.linker.wiring(fed_by, directions, equalities)

    def _lone(self, mentioned: Collection[str]) -> Part:
        known = self.known
        part = Part(
            "", known.model, {x: x for x in self.inputs.columns if takes(known.model, x)}, self.evaluation
        )
        outputs = {*known.declared, *mentioned} - known.inputs - self.linker.formulas.keys()
        self._wire(dict.fromkeys(outputs, part.reads))
        return replace(part, by_case=not self.wiring.differing.isdisjoint(part.reads))

    def _system(self, feeds: Feeds) -> list[Part]:
        file, known, inputs = self.file, self.known, self.inputs
        parts, fed_by = linking.connect(feeds, self.linker, self.evaluation), dict[str, list[str]]()
        for part in parts:
            fed_by |= {column: [*fed_by.get(column, ()), *part.reads] for column in part.gives}
        self._wire(fed_by)
        parts, self.resolved["models"] = linking.with_conditions(parts, feeds, known, inputs, self.wiring)
        variables = []
        for key, table in file.loops.items():
            with located(f"loops.{key}"):
                variables.append(read_feedback(key, table, known, parts))
        self.resolved["loops"] = {x.name: resolved_feedback(x, file.loops[x.name]) for x in variables}
        units = {name: getattr(declared, "unit", "") for name, declared in known.declared.items()}
        with located("models"):
            self.steps = ordered_steps([*parts, *self.wiring.derived], variables, units)
        self._warn_of_idle_loops()
        goals, self.present = self._goals(), linking.presence(parts, self.linker, inputs)
        check_presence(parts, inputs, self.wiring, linking.needs(parts, goals, self.present))
        self.outline = outline_of(self.steps, feeds, inputs, self.linker, goals.values())
        by_name = {part.name: part for part in parts}
        return [by_name[block.name] for block in self.outline.models]

    def _goals(self) -> dict[str, str]:
        """By place, the names that objectives and constraints use."""
        pairs = ((place, name) for name, places in self._uses.items() for place in places)
        return {place: name for place, name in pairs if place.startswith(("objectives.", "constraints."))}

    def _warn_of_idle_loops(self) -> None:
        circuits = (step for step in self.steps if isinstance(step, Circuit))
        steps = [step for circuit in circuits for step in circuit.steps]
        within = {name for step in steps for name in (step.gives if isinstance(step, Part) else [step.name])}
        for name in (name for name in self.file.loops if name not in within):
            self.known.notes.warn(f"loops.{name}", "nothing feeds it back, so there is no loop to solve.")

    def _resolved_cases(self) -> dict[str, Any]:
        values = self.inputs.resolved_by_case
        return {
            case: {"inputs": {name: own[position] for name, own in values.items()}, "weight": weight}
            for position, (case, weight) in enumerate(self.known.operating.weights.items())
        }
