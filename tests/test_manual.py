"""The README, the tutorial and three more pages do what they say, followed to the letter."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/systems.md", "docs/brief.md", "docs/fitting.md"]
)
def test_a_page_runs_and_prints_what_it_shows(page, command):
    printed, commands = "", 0
    for kind, block in re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    ):
        if file := re.match(r"# (\w+\.(?:py|toml))", block):
            with Path(file[1]).open("a", encoding="utf-8") as saved:
                saved.write(block)
        elif excerpt := re.match(r"# (examples/\S+)\n", block):
            shutil.copytree((ROOT / excerpt[1]).parent, Path(excerpt[1]).parent, dirs_exist_ok=True)
            text = Path(excerpt[1]).read_text(encoding="utf-8")
            assert all(piece in text for piece in block[excerpt.end() :].split("...\n"))
        elif kind == "python":
            exec(block, {})
        elif kind == "sh":
            for line in (line for line in block.splitlines() if line.startswith("tradespace ")):
                status, out, err = command(*shlex.split(line, comments=True)[1:])
                assert status == 0, err
                printed, commands = squeezed(err + out), commands + 1
        else:
            assert [
                line for line in block.splitlines() if line != "..." and squeezed(line) not in printed
            ] == []
    assert commands > 1
