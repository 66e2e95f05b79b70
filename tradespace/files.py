"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import Any
from uuid import uuid4

from .errors import InputError

MAX_TOML_BYTES = 1_000_000

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LEGACY_PAGES = ("cp1252", "cp850", "mac_roman")
# Western text has an accent here and there; a run of such bytes, unless in a comment, is another script.
_OTHER_SCRIPT = re.compile(rb"(?m)^[^#\n]*?[\x80-\xff]{4}")
_EXPECTED_SIGNS = "°µ²³±·–—‘’“”€£äöüßéèàçñáíóúåøÄÖÜ\N{NO-BREAK SPACE}"


def decode(data: bytes) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16, UTF-32 or a Western code page."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        raise InputError("the text is in a mixed or unknown encoding; save it as UTF-8") from None
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        _check_western(data, error.start)
        # A code page leaves no mark: take the one that yields most of the signs engineers type.
        return max(_LEGACY_PAGES, key=lambda page: sum(data.count(sign) for sign in _signs_in(page)))
    return "utf-8"


def _check_western(data: bytes, first_bad: int) -> None:
    """Refuse text that any Western code page would garble."""
    as_utf8 = data.decode("utf-8", errors="replace")
    bad = as_utf8.count("\N{REPLACEMENT CHARACTER}")
    if len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore")) >= 2 * bad:
        position, fault = first_bad, "mixes UTF-8 with another encoding"
    elif run := _OTHER_SCRIPT.search(data):
        position, fault = run.end(), "is in a code page that is not Western"
    else:
        return
    line = data.count(b"\n", 0, position) + 1
    raise InputError(f"line {line}: the text {fault}; save it as UTF-8")


def code_page_note(data: bytes) -> str | None:
    """A warning where the encoding had to be guessed."""
    if (encoding := _encoding(data)) not in _LEGACY_PAGES:
        return None
    return f"The file is not UTF-8 and was read as {encoding}; if names look wrong, save it as UTF-8."


def _signs_in(page: str) -> bytes:
    return _EXPECTED_SIGNS.encode(page, errors="ignore")


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > most:
        raise InputError(f"the file is larger than the limit of {most / 1e6:g} MB")
    return data


def read_toml(path: Path) -> dict[str, Any]:
    """Errors do not name the file: call this inside `located(path)`."""
    return parse_toml(decode(read_bytes(path, MAX_TOML_BYTES)))


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        # Text pasted from a page or a mail has these in place of spaces.
        if "\N{NO-BREAK SPACE}" in text:
            return parse_toml(text.replace("\N{NO-BREAK SPACE}", " "))
        hint = "; use straight quotes" if any(quote in text for quote in "“”‘’") else ""
        raise InputError(f"not valid TOML: {error}{hint}") from None


def shipped_files() -> dict[str, Path]:
    """The studies and scorecards that come with the package, by name."""
    folder = Path(str(resources.files("tradespace.studies")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path that becomes `path` in one step, so that no reader sees half a file."""
    # The leading dot hides the draft from Parquet dataset readers.
    draft = path.with_name(f".draft-{uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"{path}: cannot be written: {cause}") from None
    finally:
        if draft.exists():
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
