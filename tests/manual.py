"""Run a page of the manual: `python manual.py PAGE` prints each example that fails.

A page runs from top to bottom, in a folder that holds a copy of examples/.

- A block whose first line is `# File: NAME` is saved under that name.
- Any other `python` block is a doctest. A page's blocks share their variables.
- In a `console` block, `$ treejoin …` is followed by what it prints, standard error included.
  `...` stands for any text, and the amount of white space is free.
- Other blocks, `sh` among them, do not run.
"""

import ast
import doctest
import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from treejoin.cli.main import main

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
STATUSES = {
    "refuted: a graph": 1,
    "invalid:": 1,
    "NOT AS EXPECTED": 1,
    "treejoin: error:": 2,
    "treejoin: refused:": 3,
}


class AnswersOnly(doctest.OutputChecker):
    """For an older manual: values must stay, but wording and the choice of a witness may change."""

    ANSWER = re.compile(r"^(?:exists|optimum|count|size \S+|vertex \S+) .*", re.MULTILINE)
    STATUS = re.compile(r"(proved|refuted|unknown|valid|invalid)\b")

    def check_output(self, want, got, optionflags):
        if status := self.STATUS.match(want):
            return got.startswith(status[0])
        try:
            ast.literal_eval(want.removeprefix("array"))
        except (SyntaxError, ValueError):
            want = "...".join(["", *self.ANSWER.findall(want), ""])
        return super().check_output(want, got, optionflags)


def in_fresh_process(page, folder, *flags):
    """What goes wrong when the page runs in this folder, with nothing loaded before it."""
    done = subprocess.run(
        [sys.executable, "-X", "utf8", __file__, page, *flags],
        cwd=folder,
        env=os.environ | {"COLUMNS": "100"},
        capture_output=True,
        encoding="utf-8",
    )
    return f"status {done.returncode}\n{done.stdout}{done.stderr}" if done.returncode else ""


def failures(text, name, checker):
    """Run a page in the current folder, and describe each example that fails."""
    variables = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, body = block.groups()
        line = text.count("\n", 0, block.start()) + 1
        if file := re.match(r"# File: (\S+)\n", body):
            Path(file[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            yield from python_failures(body, variables, name, line, checker)
        elif language == "console":
            yield from (
                f"{name}, line {line}: {failure}" for failure in console_failures(body, checker)
            )


def python_failures(body, variables, name, line, checker):
    test = doctest.DocTestParser().get_doctest(body, variables, name, name, line)
    if not test.examples:
        return [f"{name}, line {line}: a python block without >>>"]
    report = []
    runner = doctest.DocTestRunner(checker, optionflags=FLAGS, verbose=False)
    runner.run(test, out=report.append, clear_globs=False)
    variables.update(test.globs)
    return report


def console_failures(body, checker):
    before, *examples = re.split(r"^\$ ", body, flags=re.MULTILINE)
    if before or not examples:
        yield "a console block must start with $"
    for example in examples:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        if program != "treejoin":
            yield f"only treejoin can run in a console block, not {program}"
            continue
        output = io.StringIO()
        with redirect_stdout(output), redirect_stderr(output):
            status = main(arguments)
        printed = output.getvalue()
        expected = next((code for mark, code in STATUSES.items() if mark in shown), 0)
        if status != expected or not checker.check_output(shown, printed, FLAGS):
            yield f"$ {command}\nExpected status {expected} and\n{shown}Got {status} and\n{printed}"


if __name__ == "__main__":
    page = Path(sys.argv[1])
    checker = AnswersOnly() if "--answers-only" in sys.argv else doctest.OutputChecker()
    sys.path[0] = ""  # As in an interactive session.
    sys.exit("\n".join(failures(page.read_text(encoding="utf-8"), page.name, checker)) or 0)
