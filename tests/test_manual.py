"""The README, the tutorial and every how-to do what they say, followed to the letter.

docs/development.md describes what each kind of block in those pages means.
"""

import importlib.util
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import textwrap
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
HOW_TOS = re.search(r"- How to:\n((?: {6}.*\n)+)", (ROOT / "mkdocs.yml").read_text(encoding="utf-8"))[1]
PAGES = ["README.md", "docs/tutorial.md", *re.findall(r"docs/\S+\.md", HOW_TOS)]

PROGRAMS = {"docs/models.md": ["gcc"], "docs/solver-decks.md": ["ngspice"]}
MODULES = {"docs/models.md": ["openmdao", "fmpy"], "docs/slow-models.md": ["distributed"]}

BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```", re.DOTALL | re.MULTILINE)
DASK_PORT = "8786"


def squeezed(text):
    return " ".join(text.split())


def missing_from(printed, quoted):
    """The first quoted line that does not follow the one before it. `...` stands for any text."""
    text, start = f" {squeezed(printed)} ", 0
    for line in filter(None, map(squeezed, quoted.splitlines())):
        if line != "...":
            pattern = ".{1,40}?".join(map(re.escape, line.split("...")))
            if not (found := re.compile(f"(?<= ){pattern}(?= )").search(text, start)):
                return line
            start = found.end()
    return None


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Reader:
    """Does what a page says, in the working folder."""

    def __init__(self, command, capfd, cleanup):
        self.command, self.capfd, self.cleanup = command, capfd, cleanup
        self.printed, self.commands, self.names = "", 0, {}
        # Another scheduler on this machine may have the page's port.
        self.port = free_port()

    def follow(self, kind, block):
        if file := re.match(r"# (\w+\.(?:py|toml|csv))\b", block):
            if kind == "python":
                compile(block, file[1], "exec")
            with Path(file[1]).open("a", encoding="utf-8") as saved:
                saved.write(block)
        elif excerpt := re.match(r"# from (examples/\S+)\n", block):
            text = (ROOT / excerpt[1]).read_text(encoding="utf-8")
            for piece in block[excerpt.end() :].split("...\n"):
                assert piece in text, f"{excerpt[1]} does not hold this"
        elif kind == "python":
            self.capfd.readouterr()
            exec(block, self.names)
            self.printed = "".join(reversed(self.capfd.readouterr()))
        elif kind == "sh":
            self.printed = ""
            for line in block.splitlines():
                if not re.search(r"# not run: \w", line):
                    self.type(line)
        else:
            assert kind == "text", f"this block is neither a file, a command nor output:\n{block}"
            line = missing_from(self.printed, block)
            assert line is None, f"{line!r} is not at its place in:\n{self.printed}"

    def type(self, line):
        match shlex.split(line.replace(f"127.0.0.1:{DASK_PORT}", f"127.0.0.1:{self.port}"), comments=True):
            case ["tradespace", *arguments]:
                status, out, err = self.command(*arguments)
                assert status == 0, f"{line}\n{err}{out}"
                self.printed += err + out
                self.commands += 1
            case ["python", "-m", "venv", *_] | ["source", *_] | ["pip", "install", *_] | []:
                pass
            case ["python", script]:
                subprocess.run([sys.executable, script], check=True, timeout=60)
            case ["kill", "%1", "%2"]:
                self.cleanup.close()
            case ["cd", folder]:
                os.chdir(folder)
            case ["dask", *arguments, "&"]:
                self.start_dask(arguments)
            case _:
                pytest.fail(f"the test cannot run {line!r}")

    def start_dask(self, arguments):
        assert "--host 127.0.0.1" in shlex.join(arguments)
        assert "--dashboard-address 127.0.0.1:0" in shlex.join(arguments)
        port = ["--port", str(self.port)] if arguments[0] == "scheduler" else []
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *port],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.cleanup.callback(process.wait, 60)
        self.cleanup.callback(process.terminate)
        deadline = time.monotonic() + 60
        while True:
            assert process.poll() is None and time.monotonic() < deadline, "the scheduler did not start"
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.1)


def skip_without_its_tools(page, request):
    absent = [name for name in PROGRAMS.get(page, []) if not shutil.which(name)]
    absent += [name for name in MODULES.get(page, []) if not importlib.util.find_spec(name)]
    if absent:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{absent[0]} is not installed")
    if page == "docs/workbooks.md":
        request.getfixturevalue("libreoffice")


@pytest.mark.parametrize("page", PAGES)
def test_a_page_runs_and_prints_what_it_shows(page, command, capfd, request):
    skip_without_its_tools(page, request)
    text = (ROOT / page).read_text(encoding="utf-8")
    assert re.findall(r"`tradespace \w+ [^`]+`", BLOCK.sub("", text)) == [], "a command belongs in a block"
    with ExitStack() as cleanup:
        reader = Reader(command, capfd, cleanup)
        for indent, kind, block in BLOCK.findall(text):
            reader.follow(kind, textwrap.dedent(block) if indent else block)
    assert reader.commands > 1


@pytest.mark.parametrize(
    ("quoted", "missing"),
    [
        ("mass  15.4 kg\n...\nsag ... mm", None),
        ("5.4 kg", "5.4 kg"),
        ("mass 15", "mass 15"),
        ("sag 2 mm\nmass 15.4 kg", "mass 15.4 kg"),
    ],
)
def test_quoted_output_must_be_whole_words_in_order(quoted, missing):
    assert missing_from("mass 15.4 kg\nsag\n  2 mm\n", quoted) == missing
