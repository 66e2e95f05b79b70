"""`[problem.outputs]`: finding numbers in what a solver prints."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from tradespace.errors import InputError, unknown
from tradespace.models.protocol import NoResult

from .files import inside
from .templates import decode_as_found

MAX_LOG_BYTES = 500_000_000
_TAKES: dict[str, Callable[[Sequence[float]], float]] = {
    "first": lambda values: values[0],
    "last": lambda values: values[-1],
    "min": min,
    "max": max,
    "max_abs": lambda values: max(map(abs, values)),
    "sum": math.fsum,
    "mean": lambda values: math.fsum(values) / len(values),
}
_KEYS = ("pattern", "file", "after", "before", "take")
_MANTISSA = r"[-+]?(?:\d+\.?\d*|\.\d+)"
#: Fortran writes D or Q for E, and leaves the letter out to make room for a third digit.
_NUMBER = re.compile(rf"({_MANTISSA})(?:[EeDdQq]([-+ ]?\d+))?|([-+]?(?:\d+\.\d*|\.\d+))([-+]\d+)")
_EXPONENT = re.compile(r"[EeDdQq][-+]?\d+|[-+]\d{3}(?![\d.])")
_NO_NUMBER = re.compile(r"(?<!\*)\*{4,24}(?!\*)|\b(?:nan|inf|infinity)\b", re.IGNORECASE)


def read_number(text: str) -> float:
    """A number as C or Fortran prints it: 1.5e3, 1.0D+03, or 1.0-100 for 1.0E-100."""
    match = _NUMBER.fullmatch(text.strip().rstrip(",;").replace("\N{MINUS SIGN}", "-"))
    if match:
        value = float(f"{match[1] or match[3]}e{(match[2] or match[4] or '0').strip()}")
        if math.isfinite(value):
            return value
    if "**" in text:
        raise ValueError(f"{text.strip()!r:.40}, an overflow of the solver's number format")
    raise ValueError(f"{text.strip()!r:.40}, which is not a finite number")


def read_log(path: Path) -> str:
    """With Unix line ends. A stray byte in a solver's output is no reason to lose its numbers."""
    if path.stat().st_size > MAX_LOG_BYTES:
        raise NoResult(f"{path.name} is larger than the limit of {MAX_LOG_BYTES / 1e6:g} MB")
    return re.sub(r"\r\n?", "\n", decode_as_found(path.read_bytes())[0]).removeprefix("\ufeff")


class Found(NamedTuple):
    value: float
    #: Where in the text the deciding match is, and how many matches there were.
    position: int
    matches: int


@dataclass(frozen=True)
class OutputRule:
    pattern: re.Pattern[str]
    #: In the working folder; None for standard output.
    file: str | None = None
    after: str | None = None
    before: str | None = None
    take: str = "last"

    @classmethod
    def parse(cls, entry: Any) -> "OutputRule":
        if not isinstance(entry, Mapping):
            raise InputError("write a table, as in { pattern = 'peak\\s*=\\s*(\\S+)' }")
        for key, value in entry.items():
            if key not in _KEYS:
                raise unknown("key", key, _KEYS)
            if not (isinstance(value, str) and value):
                raise InputError(f"{key} must be text in quotes, and not empty")
        if "pattern" not in entry:
            raise InputError("give a pattern, with brackets round the number: 'peak\\s*=\\s*(\\S+)'")
        if entry.get("take", "last") not in _TAKES:
            raise unknown("take", entry["take"], _TAKES)
        try:
            pattern = re.compile(entry["pattern"], re.MULTILINE)
        except re.error as error:
            raise InputError(f"the pattern is not a regular expression: {error}") from None
        if pattern.groups > 1:
            raise InputError(
                f"the pattern has {pattern.groups} groups in brackets, and only the number may have one; "
                "write the others as (?:...), or a printed bracket as \\("
            )
        file = inside(entry["file"]) if "file" in entry else None
        if "file" in entry and not file:
            raise InputError("file must be a name within the working folder, which is each design's own")
        return cls(**{**entry, "pattern": pattern, "file": file})

    def table(self) -> dict[str, str]:
        """As a study writes it."""
        entries = {**vars(self), "pattern": self.pattern.pattern}
        return {key: value for key, value in entries.items() if value is not None}

    @property
    def source(self) -> str:
        return self.file or "standard output"

    def describe(self) -> str:
        return f"the {self.take} of '{self.pattern.pattern}' in {self.source}"

    def describe_reading(self, text: str) -> str:
        value, position, matches = self.read(text)
        of_many = f"the {self.take} of {matches:,} matches, " if matches > 1 else ""
        if of_many and self.take in ("sum", "mean"):
            return f"{value:.10g}, {of_many}in {self.source}"
        number = text.count("\n", 0, position) + 1
        line = " ".join(text.split("\n", number)[number - 1].split())
        return f"{value:.10g}, {of_many}from line {number} of {self.source}: {line:.100}"

    def read(self, text: str) -> Found:
        start, end = self._section(text)
        section = text[start:end]
        spans = self._spans(section)
        if not spans:
            within = f" after '{self.after}'" * bool(self.after) + f" before '{self.before}'" * bool(
                self.before
            )
            raise NoResult(f"the pattern '{self.pattern.pattern}' matches nothing in {self.source}{within}")
        used = {"first": spans[:1], "last": spans[-1:]}.get(self.take, spans)
        try:
            values = [read_number(section[first:last]) for first, last in used]
        except ValueError as error:
            raise NoResult(f"{self.source} has {error}") from None
        value = _TAKES[self.take](values)
        deciding = [abs(each) for each in values] if self.take == "max_abs" else values
        return Found(value, start + used[deciding.index(value) if value in deciding else 0][0], len(spans))

    def _section(self, text: str) -> tuple[int, int]:
        start = text.find(self.after) if self.after else 0
        if start < 0:
            raise NoResult(f"'{self.after}' is not in {self.source}")
        start += len(self.after or "")
        end = text.find(self.before, start) if self.before else len(text)
        if end < 0:
            raise NoResult(
                f"'{self.before}' is not in {self.source}" + f" after '{self.after}'" * bool(self.after)
            )
        return start, end

    def _spans(self, section: str) -> list[tuple[int, int]]:
        """Where the numbers are, or should have been."""
        spans = {}
        for match in self.pattern.finditer(section):
            first, last = match.span(self.pattern.groups)
            # A pattern such as [\d.E+-]+ stops at the D of 1.0D+03, and would be wrong a thousandfold.
            if (rest := _EXPONENT.match(section, last)) and re.fullmatch(
                _MANTISSA, section[first:last].lstrip()
            ):
                last = rest.end()
            if first >= 0:
                spans[first] = last
        # A pattern that asks for digits skips stars and NaN, and would settle for an earlier iteration.
        gaps = {match.start(): match.end() for match in _NO_NUMBER.finditer(section)}
        for form in ("{}", "9.{}", "9.{}E+99") if gaps else ():
            filled = _NO_NUMBER.sub(lambda gap: _digits(form, len(gap[0])), section)  # noqa: B023
            for match in self.pattern.finditer(filled):
                first, last = match.span(self.pattern.groups)
                if any(start in gaps for start in range(first, last)):
                    spans.setdefault(first, last)
        return sorted(spans.items())


def _digits(form: str, width: int) -> str:
    """A number of that form, exactly as wide."""
    room = width - len(form.format(""))
    return form.format("9" * room) if room > 0 else "9" * width
