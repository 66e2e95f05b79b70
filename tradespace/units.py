"""Units at the edges: parsing what people type and converting what they see."""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from .errors import InputError, suggestion

MAX_UNIT_LENGTH = 80
MAX_EXPONENT = 12

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# Pint evaluates arithmetic, so only names, operators and single small exponents may reach it.
_UNIT = re.compile(
    r"(?:1\s*/)?(?:(?:[^\W\d]|[°%])(?:\w|°)*+|[*/()\s]|(?<=[\w)\s])\^\s*-?\d{1,2}(?:\.\d+)?+(?![\s)]*[\^\d]))*+"
)
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NAMED_SI = (
    "",
    "m",
    "kg",
    "s",
    "K",
    "A",
    "W",
    "V",
    "Pa",
    "N",
    "J",
    "Hz",
    "ohm",
    "F",
    "H",
    "T",
    "W/m^2",
    "W/kg",
)
_CURRENCY_SIGNS = {"$": "USD", "€": "EUR", "£": "GBP"}
_SYMBOLS = {"degC": "°C", "degF": "°F", "degR": "°R", "^2": "²", "^3": "³", "*": "·", "percent": "%"}


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    registry.define("CFM = foot ** 3 / minute = cfm")
    registry.define("AU = astronomical_unit")
    # Each currency is a dimension of its own: there is no rate to convert at.
    for currency in (*_CURRENCY_SIGNS.values(), "CHF", "JPY", "CNY", "INR", "CAD", "AUD"):
        registry.define(f"{currency} = [{currency}]")
    return registry


@cache
def _parse(unit: str) -> Any:
    import pint

    text = _SUPERSCRIPT.sub(
        lambda power: f"^{power[0]}", unit.translate(str.maketrans({"º": "°", **_CURRENCY_SIGNS}))
    )
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("**", "^").replace("·", "*")
    malformed = InputError(f"'{unit[:MAX_UNIT_LENGTH]}' is not a unit; write one such as 'kW' or 'W/(m^2*K)'")
    if len(text) > MAX_UNIT_LENGTH or not _UNIT.fullmatch(text):
        raise malformed
    try:
        powers = _registry().parse_units_as_container(text)
    except pint.UndefinedUnitError as error:
        name = next(iter(error.unit_names))
        common = ["kW", "kV", "kg", "kHz", "MPa", "kPa", "mm", "km", "degC", "degF", "degR", *_NAMED_SI[1:]]
        raise InputError(f"unknown unit '{name}'; {suggestion(name, [*common, *_registry()])}") from None
    except Exception:  # Pint's parser raises many kinds
        raise malformed from None
    if any(abs(power) > MAX_EXPONENT for power in powers.values()):
        raise malformed
    return _registry().Unit(powers)


@cache
def conversion(source: str, target: str, difference: bool = False) -> tuple[float, float]:
    """The scale and offset that take a value in `source` to `target`. A difference has no offset."""
    if source == target:
        return 1.0, 0.0
    import pint

    start, end = _parse(source), _parse(target)
    quantity = _registry().Quantity
    try:
        if start.dimensionality != end.dimensionality:
            raise pint.DimensionalityError(start, end)
        scale = _registry().get_root_units(start)[0] / _registry().get_root_units(end)[0]
        has_offset = not difference and "delta" not in f"{start}{end}"
        offset = quantity(0.0, start).to(end).magnitude if has_offset else 0.0
    except (pint.PintError, ArithmeticError):
        wanted = f"a unit like '{target}'" if target else "a plain number or %"
        raise InputError(
            f"'{source}' does not convert to {target or 'a plain number'}; use {wanted}"
        ) from None
    # A radian is 1 to Pint, which would read 60 rpm as 6.28 Hz.
    if _angle_power(start) != _angle_power(end) and start.dimensionality:
        raise InputError(f"'{source}' and '{target}' differ by an angle; write the value in {target}")
    # Pint makes a cubic metre 999.9999999999999 litres.
    return float(f"{scale:.15g}"), float(offset)


def _angle_power(unit: Any) -> float:
    return dict((1 * _registry().get_root_units(unit)[1]).unit_items()).get("radian", 0)


def split_quantity(text: str) -> tuple[float, str] | None:
    """'20 mm' as (20.0, 'mm'), or None where the text does not begin with a number."""
    match = _QUANTITY.fullmatch(text.strip().replace("−", "-"))
    return (float(match[1]), match[2]) if match else None


def to_number(value: object, unit: str, difference: bool = False) -> float:
    """A bare number, or text such as '100 kW', as a finite number in `unit`."""
    if isinstance(value, str) and (parts := split_quantity(value)):
        number, given = parts
        if re.match(r",\d", given):
            raise InputError(f"'{value}' has a comma; write numbers like 1500 or 1.5")
        if given:
            scale, offset = conversion(given, unit, difference)
            # Rounded so that '20 mm' and 0.02 are the same bound.
            number = float(f"{number * scale + offset:.14g}")
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e308 else math.inf
    else:
        raise InputError(f"expected a number such as 5 or '5 {unit or '%'}', not {value!r:.80}")
    if not math.isfinite(number):
        raise InputError(f"{value!r:.80} is not a finite number")
    return number


@cache
def si_unit(unit: str) -> str:
    """The coherent SI unit of the same kind: 'W' for 'kW'."""
    base = _registry().get_base_units(_parse(unit), check_nonmult=False)[1]
    for named in _NAMED_SI:
        if _registry().get_base_units(_parse(named))[1] == base:
            return named
    return f"{base:~C}".replace("**", "^")


def pretty(unit: str) -> str:
    """A unit as it reads best on an axis or in a terminal."""
    for plain, symbol in _SYMBOLS.items():
        unit = unit.replace(plain, symbol)
    return unit


def format_number(value: float, digits: int = 4) -> str:
    """About `digits` significant figures, without an exponent at everyday sizes."""
    if 10**digits - 0.5 <= abs(value) < 1e7:
        return f"{value:.0f}"
    if 0.999 < value < 1 - 1e-10:
        # A reliability of 0.9999987 is not 1.
        digits = max(digits, 1 - math.floor(math.log10(1 - value)))
    return f"{value + 0.0:.{digits}g}"
