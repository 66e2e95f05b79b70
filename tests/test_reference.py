"""The reference names every key of a study and every flag of a command."""

import re
from pathlib import Path

import typer

from tradespace.cli import app
from tradespace.models.program import model as program
from tradespace.models.program import outputs
from tradespace.models.workbook import model as workbook
from tradespace.study import schema

DOCS = Path(__file__).parents[1] / "docs"


def words_in_code(text):
    return {
        word
        for code in re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL)
        for word in re.findall(r"[\w-]+", code)
    }


def test_every_key_of_a_study_is_in_the_reference():
    tables = [table for table in schema.Table.__subclasses__() if table.__module__ == schema.__name__]
    keys = {field.alias or name for table in tables for name, field in table.model_fields.items()}
    keys |= {*program._KEYS, *outputs._KEYS, *workbook._KEYS}
    assert keys - words_in_code((DOCS / "studies.md").read_text(encoding="utf-8")) == set()


def test_every_flag_is_under_its_command_or_among_the_shared_ones():
    opening, *parts = (DOCS / "commands.md").read_text(encoding="utf-8").split("\n## ")
    sections = {part.partition("\n")[0].strip("`"): words_in_code(part) for part in parts}
    shared = sections["Shared options"] | sections["Tables"]
    for name, command in typer.main.get_command(app).commands.items():
        flags = {flag for option in command.params for flag in option.opts if flag.startswith("--")}
        assert name in words_in_code(opening)
        assert flags - shared - sections.get(name, set()) == set(), name
