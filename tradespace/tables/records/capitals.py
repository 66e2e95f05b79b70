"""Units that were typed in capitals, such as KG and KW, which hide the case that SI depends on."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import product

from tradespace.units import is_unit, same_kind

from .headers import unit_of

#: The units that engineers mean. Pint has many more, and reads MM as megamolar and PA as peta-ampere.
_EVERYDAY = """
    nm um µm mm cm km in ft yd mil mils inch inches feet meter meters metre metres mile miles micron microns
    mg kg lb lbs lbm oz gram grams tonne tonnes kN lbf kgf kip kips Nm kNm Nmm Ncm ftlb inlb
    ns us µs ms sec min hr hrs yr second seconds minute minutes hour hours day days week weeks year years
    Pa hPa kPa MPa GPa bar mbar psi ksi atm torr mmHg Hz kHz MHz GHz rpm deg rad mrad degree degrees
    degC degF degK degR delta kJ Wh kWh MWh mWh GWh kcal Btu uW kW hp watt watts kVA uV kV volt volts
    uA µA mA kA amp amps Ah mAh ohm ohms kohm mohm Mohm pF nF uF µF nH uH µH mH uS µS mS
    uL mL cc gal liter liters litre litres cfm mph kph mol mmol kmol cP cSt lm lux dB dBm dBW dBi ppm percent
    USD EUR GBP
"""
#: Units as they stand, with their names. Each is also another unit, whose first letter is small.
_IN_FULL = {
    "G": "gauss", "H": "henry", "M": "molar", "S": "siemens", "T": "tesla", "MW": "megawatt",
    "MV": "megavolt", "MJ": "megajoule", "MN": "meganewton", "MA": "megaampere", "ML": "megaliter",
}  # fmt: skip
#: Where nothing else was typed in capitals, these mean what they say. The others seldom do.
_USUAL = ("H", "S", "T", "MW", "MV", "MJ", "MN")
#: Conductivities are in S/m or MS/m, and viscosities in mPa*s.
_OVER_A_LENGTH = {"S": ("S",), "MS": ("MS", "mS"), "US": ("uS",), "H": ("H",)}
_WORD = re.compile(r"([^\W\d_]+)")


def _by_capitals() -> dict[str, tuple[str, ...]]:
    spellings: dict[str, tuple[str, ...]] = {}
    for word in _EVERYDAY.split():
        spellings[word.upper()] = (*spellings.get(word.upper(), ()), word)
    return spellings | {word: (word, word[0].lower() + word[1:]) for word in _IN_FULL}


#: MT is a metric ton as often as a millitesla, and MF a microfarad on old drawings.
_SPELLINGS = _by_capitals() | {"MT": ("t", "mT"), "MF": ("mF", "uF")}


def meant(unit: str, like: str = "") -> str:
    """Its one reading, or else the unit as it was typed. `like` is a unit of the kind that is wanted."""
    found = readings(unit, like)
    return found[0] if len(found) == 1 else unit


@lru_cache(maxsize=1024)
def readings(unit: str, like: str = "") -> tuple[str, ...]:
    """The units that an engineer could mean by it, of the kind of `like`. Empty if there are none."""
    if len(unit) > 30 or not _WORD.search(unit) or (not unit.isupper() and is_unit(unit)):
        return (unit,)
    parts = _WORD.split(re.sub(r"(?i)^deg ([CFKR])$", r"deg\1", unit))
    ways = (_spellings(parts, index) if index % 2 else [part] for index, part in enumerate(parts))
    found = tuple(filter(is_unit, map("".join, product(*ways))))
    if not (like and is_unit(like)):
        return found
    # Only the kind that is wanted makes PA a picoampere, or MM millimolar.
    small = [unit[0].lower() + unit[1:]] if len(unit) == 2 else []
    fitting = ([x for x in options if is_unit(x) and same_kind(x, like)] for options in (found, small))
    return tuple(next(filter(None, fitting), ()))


def _spellings(parts: list[str], index: int) -> tuple[str, ...]:
    """Of one word of a unit. The words have the odd places in `parts`."""
    word, rest = parts[index], "".join(parts[index + 1 :]).upper()
    if word in _OVER_A_LENGTH and index == 1 and re.fullmatch("/C?M", rest):
        return _OVER_A_LENGTH[word]
    if word == "MPA" and re.fullmatch("[*· ]S", rest):
        return ("mPa",)
    is_compound = len(parts) > 3 or bool(rest)
    if is_compound and word in ("G", "H", "M", "S") and "".join(parts).isupper():
        return (word.lower(),)
    if not word.isupper() and is_unit(word):
        return (word,)
    found = _SPELLINGS.get(word.upper(), (word,))
    if word.isupper() or word.islower():
        return found
    # Whoever types mOhm or MOhm has said which is meant.
    return tuple(each for each in found if each[0] == word[0]) or found


def question(unit: str, like: str = "", among_capitals: bool = False) -> str:
    """What to ask where it has two readings. Otherwise empty."""
    found = readings(unit, like)
    if len(found) < 2 or (unit in found and not among_capitals and _is_usual(unit)):
        return ""
    if unit not in found:
        return f"'{unit}' could be {' or '.join(found)}; write the one that you mean"
    other = next(each for each in found if each != unit)
    spelt_out = _WORD.sub(lambda word: _IN_FULL.get(word[0], word[0]), unit)
    return f"'{unit}' is read as {spelt_out}, and could be {other}; write the one that you mean"


def are_in_capitals(headers: Iterable[str], name: str) -> bool:
    """Whether a table's units, or one column's name, show that it was typed in capitals."""
    is_shouted = name.isupper() and bool(re.search("[A-Z]{3}", name))
    return is_shouted or any(unit.isupper() and meant(unit) != unit for unit in map(unit_of, headers))


def _is_usual(unit: str) -> bool:
    return all(word in _USUAL for word in _WORD.findall(unit) if word in _IN_FULL)
