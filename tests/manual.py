"""Follows a page of the manual as a reader would, and returns what each step prints beside what the page shows.

| Block     | What is done with it                                                          |
|-----------|-------------------------------------------------------------------------------|
| `sh`      | Each line is run. `nemodb` runs in this process, which saves its start-up     |
| `console` | The same for each line after `$`. The lines below it are what it prints       |
| `sql`     | It is run on the page's scenario. A query prints its header and its rows      |
| `python`  | It is run, with the names of the page's earlier blocks                        |
| `csv`     | It is saved under the file name that the page mentions last before it         |
| `text`    | It is what the block before prints. Of a command's output, it may be an extract |
"""

import io
import re
import shlex
import sqlite3
import subprocess
from contextlib import closing, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner

from nemodb.cli import main
from tests.support import need_program

_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Step:
    language: str
    code: str
    shown: str = ""
    file: str = ""


def steps(text):
    found = []
    for block in _BLOCK.finditer(text):
        language, code = block.groups()
        if language == "text":
            found[-1].shown = code
        elif language == "console":
            found += [Step("sh", *part.split("\n", 1)) for part in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]]
        elif language == "sh":
            # `make` and `pip` set up what these tests already run in.
            found += [Step("sh", line) for line in code.splitlines() if line.startswith(("nemodb ", "sqlite3 "))]
        elif language == "csv":
            found.append(Step(language, code, file=re.findall(r"`(\S+\.csv)`", text[: block.start()])[-1]))
        else:
            found.append(Step(language, code))
    return found


def _command(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "nemodb":
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        return result.output, result.exit_code
    need_program(program)
    done = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
    return done.stdout + done.stderr, done.returncode


def _sql(code, scenario):
    with closing(sqlite3.connect(scenario)) as connection:
        if not code.startswith("SELECT"):
            connection.executescript(code)
            return ""
        cursor = connection.execute(code)
        rows = [[column[0] for column in cursor.description], *([str(cell) for cell in row] for row in cursor)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def follow(page_steps, scenario):
    """Yields each step with what it printed and its exit code."""
    names = {}
    for step in page_steps:
        printed, code = "", 0
        if step.language == "sh":
            printed, code = _command(step.code)
        elif step.language == "sql":
            printed = _sql(step.code, scenario)
        elif step.language == "csv":
            Path(step.file).write_text(step.code, encoding="utf-8")
        else:
            assert step.language == "python"
            with redirect_stdout(io.StringIO()) as output:
                exec(step.code, names)
            printed = output.getvalue()
        yield step, printed, code
