"""The kinds of quantity that a dimension cannot tell apart.

They go by a unit's spelling, so that a view needs no unit registry, which takes half a second to load.
"""

import re
from enum import Enum, auto
from functools import cache

PERCENT = ("%", "percent")


class Kind(Enum):
    #: A count or a ratio.
    NUMBER = auto()
    #: In % or ppm.
    SHARE = auto()
    #: In degrees or radians, or a rate of them.
    ANGLE = auto()
    #: In turns or rpm. A handbook counts these, where physics takes 2π radians for each.
    REVOLUTIONS = auto()
    #: In dB.
    GAIN = auto()
    #: In dBm or the like.
    LEVEL = auto()
    #: A temperature in °C or °F, whose zero is not nothing.
    DEGREES = auto()
    #: A temperature in K or °R. It may also be a difference that nobody has called one.
    KELVIN = auto()
    #: A difference of temperature, for which 5 °C is 5 K.
    DIFFERENCE = auto()
    #: Anything else that has a unit.
    AMOUNT = auto()

    @property
    def is_thermal(self) -> bool:
        return self in (Kind.DEGREES, Kind.KELVIN, Kind.DIFFERENCE)

    @property
    def is_logarithmic(self) -> bool:
        return self in (Kind.GAIN, Kind.LEVEL)

    @property
    def is_angular(self) -> bool:
        return self in (Kind.ANGLE, Kind.REVOLUTIONS)

    @property
    def has_true_zero(self) -> bool:
        return self is not Kind.DEGREES and not self.is_logarithmic


_DEGREE = r"(?:deg(?:ree)?_?|[°º] ?)"
_SCALE = rf"(?:{_DEGREE}(?:C|F|Re|Celsius|Fahrenheit|R[eé]aumur)|celsius|fahrenheit|r[eé]aumur|℃|℉)s?"
_PREFIX = r"(?:[nuµμmk]|nano|micro|milli|kilo)?"
_WHOLE_UNITS = {
    Kind.NUMBER: "",
    Kind.SHARE: "%|percents?|ppm|permille|‰",
    Kind.GAIN: "dB[ic]?|(?:decibel|neper|octave|decade)s?|Np|oct",
    Kind.LEVEL: r"dB\w+|dB ?\(\w+\)|decibel\w+",
    Kind.DEGREES: _SCALE,
    Kind.DIFFERENCE: f"(?:delta_|Δ){_SCALE}",
    Kind.KELVIN: f"{_PREFIX}(?:K|kelvins?)|{_DEGREE}(?:K|R|Kelvin|Rankine)|rankine",
}
_WORDS = {
    Kind.REVOLUTIONS: r"rp[ms]|(?:rev|turn|revolution|cycle|circle)s?|revolutions_per_\w+",
    Kind.ANGLE: rf"[°º]|{_PREFIX}(?:rad(?:ian)?|deg(?:ree)?|arc_?[dms]\w*|angular_\w+|grad(?:e|ian)?|gon)s?|mas",
}


@cache
def kind_of(unit: str, difference: bool = False) -> Kind:
    """`difference` is what the study or the model says of a temperature."""
    for kind, spelling in _WHOLE_UNITS.items():
        if re.fullmatch(spelling, unit.strip()):
            return Kind.DIFFERENCE if difference and kind.is_thermal else kind
    words = re.findall(r"[\w°º]+", unit)
    matching = (kind for kind, word in _WORDS.items() if any(re.fullmatch(word, each) for each in words))
    return next(matching, Kind.AMOUNT)


def difference_unit(unit: str) -> str:
    """'delta_degF' for 'degF' or '°F'. Any unit without an offset is its own."""
    if kind_of(unit) is not Kind.DEGREES:
        return unit
    return "delta_degF" if re.search("F|fahr|℉", unit) else "delta_degRe" if "R" in unit else "delta_degC"
