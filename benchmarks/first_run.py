"""The demo and the README's commands with no compiled kernel yet, beside another release.

Run: python benchmarks/first_run.py PYTHON, where PYTHON has that release installed.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import ROOT, report

README = (ROOT / "README.md").read_text(encoding="utf-8")
HAMILTONIAN = "treejoin solve grid:8x8 --problem hamiltonian-cycle --query count"


def commands(python):
    for line in *re.findall(r"^\$ (treejoin .*)", README, re.MULTILINE), HAMILTONIAN:
        program, *arguments = shlex.split(line, comments=True)
        yield line.partition("#")[0], [Path(python).with_name(program), *arguments]


def first_run(python, folder):
    """The CPU seconds of each command, or None if this release lacks it."""
    definition = re.search(r"# File: (\S+)\n(.*?)```", README, re.DOTALL)
    (folder / definition[1]).write_text(definition[2], encoding="utf-8")
    runs = {"the demo": [python, ROOT / "examples/demo.py"], **dict(commands(python))}
    # Python's own bytecode is stored, as pip leaves it. So the second round is the one that counts.
    settings = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    for kernels in "first", "second":
        environment = {**os.environ, **settings, "NUMBA_CACHE_DIR": str(folder / kernels)}
        seconds = {name: cpu_seconds(run, folder, environment) for name, run in runs.items()}
    return seconds


def cpu_seconds(command, folder, environment):
    before = os.times()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    after = os.times()
    if b"invalid choice" in done.stderr:
        return None
    done.check_returncode()
    return sum(after[2:4]) - sum(before[2:4])


if __name__ == "__main__":
    with TemporaryDirectory() as one, TemporaryDirectory() as other:
        old = first_run(os.path.abspath(sys.argv[1]), Path(one))
        new = first_run(sys.executable, Path(other))
    for name in new:
        print(f"{name:<76}{old[name] or 0:5.1f} s; now {new[name]:.1f} s")
    share = sum(new.values()) / sum(filter(None, old.values()))
    sys.exit(not report("All together", f"{share:.2f}x", "0.25x", share <= 0.25))
