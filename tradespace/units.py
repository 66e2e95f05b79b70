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
_NAMED_SI = ("", *"m kg s K A W V Pa N J Hz ohm F H T W/m^2 W/kg".split())  # noqa: SIM905
# To Pint, Nm is a yarn count, mil an angle, ftlb a femto-troy-pound and dBi a current.
_TORQUE = re.compile(r"\b([mckM]?N)([mc]?m)\b")
# Alone, "rev" is more often a revision.
_REVOLUTIONS = re.compile(r"(?<=/)revs?\b|\brevs?(?=/)")
_MEANT = {"mil": "thou", "mils": "thou", "ftlb": "(ft*lbf)", "inlb": "(in*lbf)", "dBi": "dB", "dBc": "dB"}
_LEVELS = {
    "decibel": "dB",
    "decibelmilliwatt": "dBm",
    "decibelwatt": "dBW",
    "neper": "Np",
    "decade": "decade",
    "octave": "oct",
}
_CURRENCY_SIGNS = {"$": "USD", "€": "EUR", "£": "GBP"}
_SYMBOLS = {
    "delta_deg": "Δdeg",
    "degC": "°C",
    "degF": "°F",
    "degR": "°R",
    "^2": "²",
    "^3": "³",
    "*": "·",
    "percent": "%",
}


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    registry.define("CFM = foot ** 3 / minute = cfm")
    registry.define("AU = astronomical_unit")
    registry.define("decibelvolt = volt; logbase: 10; logfactor: 20 = dBV")
    # Within a compound such as dB/km, Pint names a level delta_NAME and leaves it undefined.
    for level, symbol in _LEVELS.items():
        registry.define(f"delta_{level} = [{level}] = delta_{symbol}")
    # Each currency is a dimension of its own: there is no rate to convert at.
    for currency in (*_CURRENCY_SIGNS.values(), "CHF", "JPY", "CNY", "INR", "CAD", "AUD"):
        registry.define(f"{currency} = [{currency}]")
    return registry


@cache
def parse_unit(unit: str) -> Any:
    """The Pint unit that an engineer means by the text."""
    import pint

    text = _SUPERSCRIPT.sub(
        lambda power: f"^{power[0]}", unit.translate(str.maketrans({"º": "°", **_CURRENCY_SIGNS}))
    )
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("**", "^").replace("·", "*")
    malformed = InputError(f"'{unit[:MAX_UNIT_LENGTH]}' is not a unit; write one such as 'kW' or 'W/(m^2*K)'")
    if len(text) > MAX_UNIT_LENGTH or not _UNIT.fullmatch(text):
        raise malformed
    text = re.sub(r"\w+", lambda word: _MEANT.get(word[0], word[0]), _TORQUE.sub(r"(\1*\2)", text))
    text = _REVOLUTIONS.sub("turn", text)
    try:
        powers = _registry().parse_units_as_container(text)
    except pint.UndefinedUnitError as error:
        name = next(iter(error.unit_names))
        common = ["kW", "kV", "kg", "kHz", "MPa", "kPa", "mm", "km", "degC", "degF", "degR", *_NAMED_SI[1:]]
        raise InputError(f"unknown unit '{name}'; {suggestion(name, [*common, *_registry()])}") from None
    except Exception:  # Pint's parser raises many kinds
        raise malformed from None
    if any(abs(power) > MAX_EXPONENT or name not in _registry() for name, power in powers.items()):
        raise malformed
    return _registry().Unit(powers)


def is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except InputError:
        return False
    return True


def is_difference(unit: str) -> bool:
    """Whether it is delta_degC or the like."""
    return unit.startswith("delta_")


def is_logarithmic(unit: str) -> bool:
    """Whether it is dB, dBm or the like. Text that is no unit is not."""
    return is_unit(unit) and _logarithm(parse_unit(unit)) is not None


@cache
def _logarithm(unit: Any) -> tuple[float, float] | None:
    """For a logarithmic unit: what 0 of it is in root units, and the natural logarithm of a step of 1."""
    zero, one, two = (
        _registry().Quantity(level, unit).to_root_units().magnitude for level in (0.0, 1.0, 2.0)
    )
    if not zero or math.isclose(two - one, one - zero, rel_tol=1e-6):
        return None
    return float(f"{zero:.15g}"), math.log(one / zero)


def convert(values: Any, source: str, target: str, difference: bool = False) -> Any:
    """A number or an array in `source`, in `target`. Unlike `conversion` it takes dBm to W and back.

    A `difference` has no offset: 5 degC is 5 K, and 3 dB is a step of 3 in dBm.
    """
    if source == target:
        return values
    start, end = _logarithm(parse_unit(source)), _logarithm(parse_unit(target))
    if difference or (start is None) == (end is None):
        scale, offset = conversion(source, target, difference)
        return values * scale + offset
    import numpy as np

    _check_alike(source, target)
    with np.errstate(all="ignore"):
        if start:
            return start[0] * np.exp(start[1] * values) / _size(parse_unit(target))
        assert end
        return np.log(values * _size(parse_unit(source)) / end[0]) / end[1]


@cache
def conversion(source: str, target: str, difference: bool = False) -> tuple[float, float]:
    """The scale and offset that take a value in `source` to `target`. A difference has no offset.

    No scale and offset lead from dBm to W, so that is refused: use `convert`.
    """
    if source == target:
        return 1.0, 0.0
    start, end = parse_unit(source), parse_unit(target)
    first, second = _logarithm(start), _logarithm(end)
    # A step of any level is a plain dB.
    if not (first and second and difference and not start.dimensionality):
        _check_alike(source, target)
    if first and second:
        offset = 0.0 if difference else math.log(first[0] / second[0]) / second[1]
        return float(f"{first[1] / second[1]:.13g}"), float(f"{offset:.13g}")
    if first or second:
        raise InputError(
            f"a step in '{source}' is no fixed amount of {target or 'a plain number'}, because one of them "
            f"is logarithmic; write it {f'in {target}' if target else 'as a plain number'}"
        )
    try:
        scale = _size(start) / _size(end)
        has_offset = not difference and "delta" not in f"{start}{end}"
        offset = _registry().Quantity(0.0, start).to(end).magnitude if has_offset else 0.0
    except (TypeError, ArithmeticError):
        raise _mismatch(source, target) from None
    # Pint makes a cubic metre 999.9999999999999 litres.
    return float(f"{scale:.15g}"), float(offset)


def _size(unit: Any) -> float:
    return _registry().get_root_units(unit)[0]


def same_kind(first: str, second: str) -> bool:
    return parse_unit(first).dimensionality == parse_unit(second).dimensionality


def _check_alike(source: str, target: str) -> None:
    start, end = parse_unit(source), parse_unit(target)
    if start.dimensionality != end.dimensionality:
        raise _mismatch(source, target)
    # A radian is 1 to Pint, which would read 60 rpm as 6.28 Hz.
    if _angle_power(start) != _angle_power(end) and start.dimensionality:
        raise InputError(f"'{source}' and '{target}' differ by an angle; write the value in {target}")


def _mismatch(source: str, target: str) -> InputError:
    wanted = f"a unit like '{target}'" if target else "a plain number or %"
    if (degree := re.search(r"(?<![\w°])[CFR]\b", source)) and "[temperature]" in parse_unit(
        target
    ).dimensionality:
        wanted = f"deg{degree[0]} for degrees"
    return InputError(f"'{source}' does not convert to {target or 'a plain number'}; use {wanted}")


def from_quantity(quantity: Any, unit: str | None = None) -> tuple[Any, str]:
    """A Pint quantity of any registry as its magnitude in `unit`, and that unit. None means coherent SI."""
    try:
        own = _spelling(format(quantity.units, "D"))
        # Only its own registry knows what a unit means: it may define some that ours has not.
        root = quantity.to_root_units()
        source, magnitude = _spelling(format(root.units, "D")), root.magnitude
    except (TypeError, ArithmeticError, AttributeError) as error:
        raise InputError(f"the quantity cannot be converted: {error}") from None
    target = si_unit(source) if unit is None else unit
    if not same_kind(source, target):
        raise InputError(
            f"it is in {own or 'plain numbers'}, which does not convert to {target or 'a plain number'}"
        )
    return convert(magnitude, source, target, difference=is_difference(own)), target


def _spelling(unit: str) -> str:
    return "" if unit == "dimensionless" else unit.replace(" ** ", "^")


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
            # Rounded so that '20 mm' and 0.02 are the same bound.
            number = float(f"{convert(number, given, unit, difference):.14g}")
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
    base = _registry().get_base_units(parse_unit(unit), check_nonmult=False)[1]
    force = parse_unit("N").dimensionality
    if base == _registry().get_base_units("J")[1] and force in map(
        _registry().get_dimensionality, unit_names(unit)
    ):
        return "N*m"
    for named in _NAMED_SI:
        if _registry().get_base_units(parse_unit(named))[1] == base:
            return named
    return spell(base)


def is_coherent(unit: str) -> bool:
    """Whether a number in it is the same number in SI."""
    return not is_logarithmic(unit) and conversion(unit, si_unit(unit)) == (1, 0)


def unit_names(unit: str) -> list[str]:
    """Pint's full names for the units that this one is made of."""
    return [name for name, _ in _registry().Quantity(1, parse_unit(unit)).unit_items()]


def spell(unit: Any) -> str:
    """A Pint unit as a study would write it."""
    text = f"{unit:~C}".replace("**", "^").replace("Δ°", "delta_deg")
    return re.sub(r"delta_(?=dB|Np|oct|decade)", "", text)


@cache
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
