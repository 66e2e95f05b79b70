"""Which cells a formula reads, and what in it cannot be calculated without Excel."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from .book import Book, is_function
from .cells import Area, Cell
from .formulas import FormulaPart, definition, is_relative, parts

#: These use where a cell is, and not what it holds.
_OF_POSITION = {"ROW", "ROWS", "COLUMN", "COLUMNS"}
_RANDOM = {"RAND", "RANDBETWEEN", "RANDARRAY"}
_CLOCK = {"NOW", "TODAY"}


@dataclass
class Reading:
    """What one formula reads."""

    areas: list[Area] = field(default_factory=list)
    #: Areas in which INDEX finds one cell. A formula may stand in such an area without being circular.
    indexed: list[Area] = field(default_factory=list)
    #: Whole sheets in which OFFSET or INDIRECT may find any cell.
    guessed: list[Area] = field(default_factory=list)
    numbers: list[float] = field(default_factory=list)
    #: Why it cannot be used, as the rest of a sentence that begins with the cell.
    fault: str = ""
    reads_clock: bool = False

    def all_areas(self, guessing: bool = True) -> list[Area]:
        return [*self.areas, *self.indexed, *(self.guessed if guessing else ())]


class Trace:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._readings: dict[Cell, Reading] = {}
        self._within: dict[Area, list[Cell]] = {}
        #: The rows of the calculated cells, by sheet and column.
        self._rows: dict[int, dict[int, list[int]]] = {}
        for cell in sorted(book.package.calculated):
            self._rows.setdefault(cell.sheet, {}).setdefault(cell.column, []).append(cell.row)

    def reading(self, cell: Cell) -> Reading:
        if cell not in self._readings:
            reading = self._readings[cell] = Reading()
            anchor = self.book.package.calculated[cell]
            if cell in self.book.package.data_tables:
                reading.fault = "is part of a what-if data table, which only Excel can recalculate"
            elif anchor != cell:
                reading.areas.append(Area(*anchor, anchor.row, anchor.column))
            else:
                self._read(self.book.formula(cell), cell.sheet, reading)
        return self._readings[cell]

    def calculated_in(self, area: Area) -> list[Cell]:
        if area.size == 1:
            return [area.corner] if area.corner in self.book.package.calculated else []
        if area not in self._within:
            self._within[area] = [
                Cell(area.sheet, row, column)
                for column, rows in self._rows.get(area.sheet, {}).items()
                if area.left <= column <= area.right
                for row in rows[bisect_left(rows, area.top) : bisect_right(rows, area.bottom)]
            ]
        return self._within[area]

    def upstream(self, cells: Iterable[Cell], guessing: bool = True) -> list[Cell]:
        """The calculated cells among `cells` and all that they read, nearest first."""
        found = list(dict.fromkeys(cell for cell in cells if cell in self.book.package.calculated))
        seen: set[Cell | Area] = set(found)
        for cell in found:
            for area in self.reading(cell).all_areas(guessing):
                if area not in seen:
                    fresh = [other for other in self.calculated_in(area) if other not in seen]
                    seen.update([area, *fresh])
                    found += fresh
        return found

    def areas_read(self, cells: Iterable[Cell]) -> set[Area]:
        """All that any of these calculated cells may read directly."""
        return {area for cell in cells for area in self.reading(cell).all_areas()}

    def downstream(self, cells: Iterable[Cell], guessing: bool = True) -> set[Cell]:
        """The calculated cells that may change with `cells`."""
        readers: dict[Area, list[Cell]] = {}
        for cell in self.book.package.calculated:
            for area in self.reading(cell).all_areas(guessing):
                readers.setdefault(area, []).append(cell)
        holders: dict[Cell, list[Area]] = {}
        for area in readers:
            for cell in self.calculated_in(area):
                holders.setdefault(cell, []).append(area)
        found: set[Cell] = set()
        waiting = [area for cell in cells for area in holders.get(cell) or readers if area.holds(cell)]
        while waiting:
            for cell in readers.pop(waiting.pop(), ()):
                if cell not in found:
                    found.add(cell)
                    waiting += holders.get(cell, ())
        return found

    def in_order(self, cells: list[Cell]) -> tuple[list[Cell], list[Cell]]:
        """`cells` with each after those that it reads; or else none, and the cells of a circle."""
        graph: dict[Cell | Area, list[Cell] | list[Area]] = {}
        for cell in reversed(cells):
            graph[cell] = self.reading(cell).areas
            graph |= {area: self.calculated_in(area) for area in self.reading(cell).areas}
        try:
            return [node for node in TopologicalSorter(graph).static_order() if isinstance(node, Cell)], []
        except CycleError as error:
            return [], [node for node in reversed(error.args[1][1:]) if isinstance(node, Cell)]

    def _read(self, formula: str, sheet: int, reading: Reading, within: tuple[str, ...] = ()) -> None:
        found = [part for part in parts(formula) if not part.source.isspace()]
        # The names that LET and LAMBDA introduce look like any others.
        has_variables = any(part.kind == "function" and part.text in ("LET", "LAMBDA") for part in found)
        for place, part in enumerate(found):
            # The function, if this is the whole of its first argument.
            alone = place and found[place - 1].kind == "function" and _follows(found, place) in (",", ")")
            caller = found[place - 1].text.upper() if alone else ""
            if part.kind == "link":
                reading.fault = (
                    "links to another workbook; bring those values into this one (Data > Edit Links > Break)"
                )
                return
            if part.kind == "sheets":
                reading.fault = (
                    f"reads across a run of sheets ({part.text}), which IronCalc cannot; name each"
                )
                return
            if part.kind == "number":
                reading.numbers.append(float(part.text))
            elif part.kind == "area":
                _add_area(reading, self.book.area(part, sheet), caller)
            elif part.kind in ("name", "function"):
                meaning = definition(part, self.book.sheets[sheet], self.book.package.definitions)
                if part.kind == "function" and is_function(part.text):
                    self._read_function(found, place, sheet, reading)
                elif meaning is not None and is_relative(meaning):
                    reading.fault = f"uses the name {part.text}, whose address has no $ signs; add them"
                elif meaning is not None and (area := self.book.named_area(meaning, sheet)):
                    _add_area(reading, area, caller)
                elif meaning is not None and "LAMBDA(" in meaning.upper():
                    if part.text not in within:
                        self._read(_unprefixed(meaning), sheet, reading, (*within, part.text))
                elif not (has_variables and _is_variable(part, found)):
                    reading.fault = reading.fault or _unknown(part)

    def _read_function(self, found: list[FormulaPart], place: int, sheet: int, reading: Reading) -> None:
        name = found[place].text.upper()
        everywhere = [Area(index) for index in range(len(self.book.sheets))]
        first = found[place + 1] if _follows(found, place + 1) in (",", ")") else None
        if name in _RANDOM:
            reading.fault = f"uses {name}, so one design would not have one result; make the value an input"
        elif name in _CLOCK:
            reading.reads_clock = True
        elif name == "INDIRECT":
            area = first and first.kind == "text" and self.book.named_area(first.text[1:-1], sheet)
            (reading.areas if area else reading.guessed).extend([area] if area else everywhere)
        elif name == "OFFSET" and not (first and first.kind in ("area", "name")):
            reading.guessed += everywhere


def _follows(found: list[FormulaPart], place: int) -> str:
    return found[place + 1].source if place + 1 < len(found) else ""


def _add_area(reading: Reading, area: Area | None, caller: str) -> None:
    if area is None or caller in _OF_POSITION:
        return
    if caller == "OFFSET":
        reading.guessed.append(Area(area.sheet))
    else:
        (reading.indexed if caller == "INDEX" else reading.areas).append(area)


def _unprefixed(formula: str) -> str:
    return formula.replace("_xlfn.", "").replace("_xlws.", "").replace("_xlpm.", "")


def _is_variable(part: FormulaPart, found: list[FormulaPart]) -> bool:
    return any(
        other.kind == "name" and other.text.casefold() == part.text.casefold() and _follows(found, at) == ","
        for at, other in enumerate(found)
    )


def _unknown(part: FormulaPart) -> str:
    if part.kind == "function":
        return (
            f"uses the function {_unprefixed(part.text).upper()}, which IronCalc does not have (no macro or "
            "add-in runs); write it with other functions"
        )
    if part.text.upper() in ("TRUE", "FALSE"):
        return ""
    return f"uses the name {part.text}, which the workbook does not define"
