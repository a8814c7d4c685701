"""Find Lean, and ask it whether a file proves its theorems."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..core.verdict import Verdict
from .source import VERSION

METHOD = f"Lean {VERSION}"
MISSING = f"Lean {VERSION} is not on the PATH (in a checkout, `make lean` installs it)"
STANDARD_AXIOMS = {"propext", "Classical.choice", "Quot.sound"}

_INSTALLED_BY_MAKE = Path(__file__).parents[2] / ".lean" / "bin"
_AXIOMS = re.compile(r"'(.+)' (?:does not depend on any axioms|depends on axioms: \[([^]]*)\])\s*")


class Message(NamedTuple):
    severity: str
    line: int
    text: str


@cache
def find_lean() -> str | None:
    """The path of a `lean` of the right version."""
    found = shutil.which("lean"), shutil.which("lean", path=_INSTALLED_BY_MAKE)
    for program in filter(None, found):
        try:
            banner = subprocess.run([program, "--version"], capture_output=True, timeout=30).stdout
        except (OSError, subprocess.TimeoutExpired):
            continue
        if f"version {VERSION}.".encode() in banner:
            return program
    return None


def run_lean(program: str, source: str) -> list[Message]:
    """Lean's messages about the source. If Lean exits with a failure, one of them is an error."""
    done = subprocess.run(
        [program, "--stdin", "--json"], input=source.encode(), capture_output=True
    )
    messages = list(map(_message, done.stdout.splitlines()))
    if done.returncode and all(message.severity != "error" for message in messages):
        cause = f"it ended with status {done.returncode} {done.stderr.decode(errors='replace')}"
        messages.append(Message("error", 0, cause.strip()))
    return messages


def check(source: str, theorems: Sequence[str], scope: str) -> Verdict:
    """Proved only if Lean accepts the source, and each theorem needs only the standard axioms.

    A proof that fails refutes nothing, so the other outcome is "unknown".
    """
    if (program := find_lean()) is None:
        return Verdict("unknown", "none", f"not checked: {MISSING}")
    messages = run_lean(program, source + "".join(f"\n#print axioms {name}" for name in theorems))
    if objection := _objection(messages, theorems, source.count("\n") + 1):
        return Verdict("unknown", METHOD, f"not proved: {objection}")
    return Verdict("proved", METHOD, scope, unbounded=True)


def _objection(messages: Sequence[Message], theorems: Sequence[str], lines: int) -> str | None:
    axioms: dict[str, set[str]] = {}
    for severity, line, text in messages:
        if severity != "information":  # An unfinished proof is only a warning.
            place = f" at line {line}" * (0 < line <= lines)
            return f"Lean objects{place}: {' '.join(text.split()):.300}"
        if line > lines and (found := _AXIOMS.fullmatch(text)):
            axioms[found[1]] = set((found[2] or "").replace(",", " ").split())
    for name in theorems:
        if name not in axioms:
            return f"Lean did not confirm {name}"
        if assumed := axioms[name] - STANDARD_AXIOMS:
            return f"{name} assumes {', '.join(sorted(assumed))}"
    return None


def _message(line: bytes) -> Message:
    try:
        fields = json.loads(line)
        return Message(fields["severity"], fields["pos"]["line"], fields["data"])
    except (ValueError, LookupError, TypeError):
        return Message("error", 0, line.decode(errors="replace"))
