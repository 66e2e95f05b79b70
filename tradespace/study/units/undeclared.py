"""Where a model declares no unit: what the study's text is taken to mean, and when that is in doubt."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from tradespace.units import convert, is_difference, si_unit, split_quantity, unit_names

from .kinds import PERCENT, Kind, difference_unit, kind_of

#: In K. Nobody who works in °C or °F means a temperature below this when they write it in another unit.
TOO_COLD = 173.15


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_DIFFERENCES = _set(
    "rise drop difference diff delta swing spread margin increase change superheat subcooling dt deltat "
    "gradient lift overshoot excess uniformity"
)
_MAYBE_DIFFERENCES = _set("offset step approach range span band tolerance error ramp amplitude bias")
_TEMPERATURES = _set(
    "t temp temperature ambient amb tamb junction tj tmax tmin setpoint coolant inlet outlet"
)
_LABELS = _set("grade alloy material steel metal type model series part code class kind")
_FORCES = _set("force load thrust tension preload drag lift torque moment pressure stress")
_ACCELERATIONS = _set("acceleration accel shock vibration gravity")
#: Pint has a length for each of these, but an engineer who writes "4 pole" is counting.
_COUNTED = re.compile(r"(?:pole|pin|link)s?")
_EVERYDAY = _set(
    "meter micron angstrom inch thou foot yard mile nautical_mile astronomical_unit light_year hectare acre "
    "circular_mil liter gallon cubic_centimeter gram metric_ton pound ounce slug second minute hour day "
    "week month year kelvin degree_Celsius degree_Fahrenheit degree_Rankine delta_degree_Celsius "
    "delta_degree_Fahrenheit newton force_pound force_kilogram kip pascal bar standard_atmosphere torr "
    "pound_force_per_square_inch kip_per_square_inch millimeter_Hg inch_Hg joule watt_hour calorie "
    "foot_pound electron_volt british_thermal_unit watt horsepower volt_ampere volt ampere ampere_hour ohm "
    "siemens farad coulomb henry tesla weber hertz revolutions_per_minute radian degree arcminute arcsecond "
    "turn steradian mole candela lumen lux poise stokes percent ppm knot mile_per_hour kilometer_per_hour "
    "foot_per_second CFM delta_decibel standard_gravity gray sievert USD EUR GBP CHF JPY CNY INR CAD AUD "
)
_PREFIX = re.compile("^(?:femto|pico|nano|micro|milli|centi|deci(?!bel)|hecto|kilo|mega|giga|tera)")


@dataclass
class Notes:
    """What a user is shown before the run."""

    #: Each with the column that it is about.
    readings: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def tell(self, name: str, reading: str) -> None:
        self.readings.append((name, reading))

    def warn(self, name: str, doubt: str | None) -> None:
        if doubt and f"{name}: {doubt}" not in self.warnings:
            self.warnings.append(f"{name}: {doubt}")


def _words(name: str) -> list[str]:
    return re.findall("[a-z]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", "_", name).lower()) or [""]


def names_a_difference(name: str) -> bool:
    """`temperature_rise` and `delta_t` do; `drop_temperature` does not."""
    words = [word for word in _words(name) if word not in ("max", "min", "peak", "mean")] or [""]
    return words[-1] in _DIFFERENCES or words[0] == "dt" or (words[0] == "delta" and len(words) == 2)


def written_unit(value: Any) -> str:
    """The unit in text such as '20 mm', and otherwise ''."""
    return parts[1] if isinstance(value, str) and (parts := split_quantity(value)) else ""


def is_percentage(value: Any) -> bool:
    return written_unit(value) in PERCENT


def is_counted(unit: str) -> bool:
    return bool(_COUNTED.fullmatch(unit))


def meant_unit(name: str, unit: str) -> str:
    """C on a temperature is degC, and degC on a rise is a difference."""
    if unit in ("C", "F") and (_TEMPERATURES & set(_words(name)) or names_a_difference(name)):
        unit = f"deg{unit}"
    return difference_unit(unit) if names_a_difference(name) else unit


def name_doubt(name: str, unit: str) -> str | None:
    """Wherever `meant_unit` goes by the name, this must be said."""
    if (meant := meant_unit(name, unit)) == unit:
        return None
    if is_difference(meant):
        return (
            f"{unit} is read as a temperature difference, going by the name. To say so, write {meant}; if it "
            "is a temperature, write it in K."
        )
    return f"{unit} is read as degrees, going by the name. Write {meant} to say so."


def as_meant(name: str, value: Any) -> Any:
    """A value or a list of them, with each unit as `meant_unit` reads it."""
    if isinstance(value, list):
        return [as_meant(name, item) for item in value]
    unit = written_unit(value)
    return (
        f"{value.strip().removesuffix(unit).strip()} {meant}"
        if (meant := meant_unit(name, unit)) != unit
        else value
    )


def unit_doubt(name: str, values: Sequence[Any], listed: bool = False) -> str | None:
    """Why one of `values` may not mean what it is read as. `listed` values could also be labels."""
    own = f'to have it in another unit, name that: [model_units] {name} = "..."'
    for value in values:
        if not (unit := written_unit(value)):
            continue
        label = f'if it is a label, write {name} = {{ labels = ["{value}"] }}' if listed else own
        if doubt := name_doubt(name, unit):
            return doubt
        if _words(name)[-1] in _MAYBE_DIFFERENCES and (doubt := difference_doubt(name, value)):
            return doubt
        if doubt := _homonym(name, unit):
            return f'"{value}" {doubt}; {own}.'
        if rare := [full for full in unit_names(unit) if not {full, _PREFIX.sub("", full)} & _EVERYDAY]:
            return (
                f'"{value}" is read in the unit "{rare[0].replace("_", " ")}" and converted to SI; {label}.'
            )
        if listed and may_be_label(name, value):
            return f'"{value}" is read as a quantity in {unit_names(unit)[0]}s and converted to SI; {label}.'
    return None


def may_be_label(name: str, text: str) -> bool:
    """Whether text that reads as a quantity is more likely a name, as '316 L' and '4 pole' are."""
    grade = re.fullmatch(r"\d{3,4} ?[LHTS]", text.strip()) and not re.search("vol|capac|tank", name.lower())
    unit = written_unit(text)
    return bool(grade or is_counted(unit) or (unit.isalpha() and _words(name)[-1] in _LABELS))


def _homonym(name: str, unit: str) -> str | None:
    words, symbols = set(_words(name)), set(re.findall(r"[\w°]+", unit))
    if kind_of(unit) is Kind.GAIN:
        return "is read as a ratio of powers, so that 20 dB is 100"
    if kind_of(unit) is Kind.LEVEL:
        return f"is a level, which is converted to {si_unit(unit)}"
    if "C" in symbols and not words & {"charge", "q"}:
        return "is read in coulombs. For degrees, write degC"
    if "F" in symbols and not re.search("cap|permit", name.lower()):
        return "is read in farads. For degrees, write degF"
    if "R" in symbols:
        return "is read with R as the gas constant. For degrees Rankine, write degR"
    if unit == "g" and words & _ACCELERATIONS:
        return "is read in grams. For an acceleration, write g_0"
    if symbols & {"lb", "lbs"} and words & _FORCES:
        return "is read with lb as a mass. For a force, write lbf"
    return None


def offset_doubt(name: str, unit: str, held: str, number: float = math.inf) -> str | None:
    """For a value in `unit` of a column that is declared as a temperature, but may be a difference."""
    kinds = {kind_of(unit), kind_of(held)}
    if Kind.DEGREES not in kinds or not kinds <= {Kind.DEGREES, Kind.KELVIN} or not convert(0.0, unit, held):
        return None
    if not names_a_difference(name) and not (kind_of(unit) is Kind.KELVIN and number < TOO_COLD):
        return None
    step = "delta_degC" if held == "K" else difference_unit(held)
    return (
        f"a value in {unit} is converted to {held} as a temperature. To say so, give it in {held}; if "
        f'{name} is a difference, declare it as "{step}" under [model_units].'
    )


def difference_doubt(name: str, value: Any) -> str | None:
    """For a bound in degC or degF that was read as a temperature. A rise of 5 degC is not 278 K."""
    if kind_of(unit := written_unit(value)) is not Kind.DEGREES:
        return None
    number = (split_quantity(value) or (0.0,))[0]
    plainly_absolute = _TEMPERATURES & set(_words(name)) and not 0 < number <= 20
    plainly_absolute = plainly_absolute and _words(name)[-1] not in _MAYBE_DIFFERENCES
    if not names_a_difference(name) and plainly_absolute:
        return None
    return (
        f'"{value}" is read as a temperature. If {name} is a temperature difference, write '
        f'"{number:g} {difference_unit(unit)}"; if it is a temperature, write it in K.'
    )


def sampling_doubt(probability: float, samples: int, most: int) -> str | None:
    """A design that passes all n samples is only shown to pass n / (n + 1) of the time."""
    if probability <= samples / (samples + 1):
        return None
    needed = math.ceil(round(5 / (1 - probability), 6)) if probability < 1 else math.inf
    remedy = (
        f"Set [search] samples = {needed} or more"
        if needed <= most
        else f"Even the limit of {most:,} samples is too few to rely on: tighten the bound by a safety margin"
    )
    return (
        f"{samples:,} samples cannot show a probability of {100 * probability:.10g} %. A design that meets "
        f"the constraint in all of them may still miss it about 1 time in {samples + 1:,}. {remedy}."
    )


def reading(
    given: Sequence[Any], numbers: Sequence[Any], unit: str, joint: str = ", "
) -> tuple[str, str] | None:
    """The values as typed and as the model has them, or None where no number changed."""
    typed = [(split_quantity(text) or (None,))[0] if isinstance(text, str) else text for text in given]
    if typed == list(numbers) or any(isinstance(number, str) for number in numbers):
        return None
    more = ", ..." * (len(given) > 6)
    converted = joint.join(f"{number:.6g}" for number in numbers[:6])
    return joint.join(map(str, given[:6])) + more, f"{converted}{more} {unit}".strip()
