"""Reading an .xlsx file's parts: what its formulas are, and a copy of it that IronCalc can open."""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tradespace.errors import InputError
from tradespace.tables.formats.grid import MAX_BYTES, OLD_OFFICE, check_size

from .cells import Area, Cell
from .formulas import Definitions, keep_brackets, lone_area, spell_out_names

BOOK_PART = "xl/workbook.xml"
#: Comments, links and conditional formats decide no value, and IronCalc fails on some of them.
_CALCULATED = ("}sheetPr", "}dimension", "}cols", "}sheetData", "}tableParts")


@dataclass(frozen=True)
class Validation:
    """What Data Validation allows in some cells."""

    areas: tuple[Area, ...]
    #: "list", "whole" or "decimal".
    kind: str
    #: A list's source, or the two ends of a range.
    formulas: tuple[str, ...]


@dataclass
class WorkbookZip:
    #: The worksheets' titles, and where each is in the archive.
    sheets: list[str] = field(default_factory=list)
    sheet_parts: list[str] = field(default_factory=list)
    #: The defined names as (name, its sheet's title or None, meaning), without Excel's hidden ones.
    names: list[tuple[str, str | None, str]] = field(default_factory=list)
    definitions: Definitions = field(default_factory=dict)
    #: Each cell that is calculated, with the cell that holds its formula: another one only in an array.
    calculated: dict[Cell, Cell] = field(default_factory=dict)
    #: The calculated cells whose result the file does not hold.
    unsaved: set[Cell] = field(default_factory=set)
    #: The cells of what-if data tables.
    data_tables: set[Cell] = field(default_factory=set)
    validations: list[Validation] = field(default_factory=list)
    #: Whether it asks to be recalculated when opened, as files that a script wrote do.
    asks_recalculation: bool = False
    for_ironcalc: bytes = b""


def read_package(data: bytes) -> WorkbookZip:
    if data.startswith(OLD_OFFICE):
        raise InputError(
            "this is an .xls or a password-protected workbook; save it as .xlsx, with no password"
        )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                raise InputError(f"the workbook unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB")
            return _read({name: archive.read(name) for name in archive.namelist()})
    except InputError:
        raise
    except Exception:  # a damaged archive or its XML raises many kinds
        raise InputError("this is not a readable XLSX workbook; open it and save it as .xlsx") from None


def _read(parts: dict[str, bytes]) -> WorkbookZip:
    package = WorkbookZip()
    book = ElementTree.fromstring(parts[BOOK_PART])
    for settings in book.iterfind("{*}calcPr"):
        package.asks_recalculation = settings.get("fullCalcOnLoad") in ("1", "true")
        if settings.get("fullPrecision") in ("0", "false"):
            raise InputError(
                "the workbook rounds every cell to its displayed digits, which IronCalc cannot; "
                'turn off "Set precision as displayed" and save it'
            )
    targets = _mend_relations(parts, BOOK_PART)
    titles = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        titles.append(sheet.attrib["name"])
        kind, target = targets.get(next((v for k, v in sheet.items() if k.endswith("}id")), ""), ("", ""))
        if kind == "worksheet":
            package.sheets.append(titles[-1])
            package.sheet_parts.append(target)
    definitions = {}
    for entry in book.iterfind("{*}definedNames/{*}definedName"):
        name, meaning = entry.attrib["name"], (entry.text or "").removeprefix("=")
        scope = titles[int(entry.attrib["localSheetId"])] if "localSheetId" in entry.attrib else None
        definitions[scope and scope.casefold(), name.casefold()] = meaning
        if entry.get("hidden") not in ("1", "true") and not name.startswith(("_xl", "solver_")):
            package.names.append((name, scope, meaning))
    package.definitions = definitions

    cells = 0
    for index, part in enumerate(package.sheet_parts):
        cells += parts[part].count(b"<c ") + parts[part].count(b":c ")
        check_size(parts[part].count(b"</row>"), cells, "workbook")
        sheet = ElementTree.fromstring(parts[part])
        _read_formulas(package, index, sheet)
        _read_validations(package, index, sheet)
        sheet[:] = [child for child in sheet if child.tag.endswith(_CALCULATED)]
        parts[part] = ElementTree.tostring(sheet)
        _mend_relations(parts, part, only="table")
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    package.for_ironcalc = copy.getvalue()
    return package


def _mend_relations(parts: dict[str, bytes], owner: str, only: str = "") -> dict[str, tuple[str, str]]:
    """The kind and place of each part that `owner` refers to. IronCalc needs their paths to be relative."""
    folder, name = posixpath.split(owner)
    listing = f"{folder}/_rels/{name}.rels"
    if listing not in parts:
        return {}
    relations = ElementTree.fromstring(parts[listing])
    relations[:] = [relation for relation in relations if relation.attrib["Type"].endswith(only)]
    targets = {}
    for relation in relations:
        target = posixpath.normpath(posixpath.join(f"/{folder}", relation.attrib["Target"]))
        relation.set("Target", posixpath.relpath(target, f"/{folder}"))
        targets[relation.attrib["Id"]] = (posixpath.basename(relation.attrib["Type"]), target[1:])
    parts[listing] = ElementTree.tostring(relations)
    return targets


def _read_formulas(package: WorkbookZip, index: int, sheet: Element) -> None:
    """Notes the calculated cells, and rewrites their formulas for IronCalc."""
    namespace = sheet.tag[: sheet.tag.find("}") + 1]
    # Most formulas hold none of the names that need spelling out, and splitting each one up is slow.
    awkward = [
        name
        for (scope, name), meaning in package.definitions.items()
        if scope or not (name.isascii() and lone_area(meaning))
    ]
    for element in sheet.iter(f"{namespace}c"):
        formula = element.find(f"{namespace}f")
        if formula is None:
            continue
        own = Area.parse(index, element.attrib["r"])
        kind = formula.get("t")
        area = Area.parse(index, formula.get("ref", "A1")) if kind in ("array", "dataTable") else own
        check_size(0, len(package.calculated) + area.size, "workbook")
        package.calculated |= dict.fromkeys(area.cells(), own.corner)
        if not element.findtext(f"{namespace}v") and element.get("t") not in ("str", "inlineStr"):
            package.unsaved.update(area.cells())
        if kind == "dataTable":
            package.data_tables.update(area.cells())
            element.remove(formula)
        elif formula.text:
            folded = formula.text.casefold()
            if "!" in folded or any(name in folded for name in awkward):
                formula.text = spell_out_names(formula.text, package.sheets[index], package.definitions)
            formula.text = keep_brackets(formula.text)


def _read_validations(package: WorkbookZip, index: int, sheet: Element) -> None:
    for rule in sheet.iterfind("{*}dataValidations/{*}dataValidation"):
        kind = rule.get("type", "")
        if kind == "list" or (kind in ("whole", "decimal") and rule.get("operator", "between") == "between"):
            areas = tuple(Area.parse(index, text) for text in rule.get("sqref", "").split())
            package.validations.append(Validation(areas, kind, tuple(end.text or "" for end in rule)))
