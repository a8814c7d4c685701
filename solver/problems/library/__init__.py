"""The built-in problems that are files: definitions here, and join tables in tables/.

The first line of each file sums it up. The last line of a table says what its labels mean.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple

from ..problem import DefinedProblem, Problem, parse_problem


class Shipped(NamedTuple):
    name: str
    text: str
    query: str
    defaults: dict[str, int]

    @property
    def summary(self) -> str:
        return self.text.partition("\n")[0].removeprefix("# ")

    def problem(self, title: str, parameters: Mapping[str, Any]) -> Problem:
        text = self.text
        # The text is what `treejoin problems` prints, so it should hold the values in use.
        for name, value in parameters.items():
            if name in self.defaults and type(value) is int:
                text = re.sub(rf"(?<=[{{,] {name} = )\d+", str(value), text, count=1)
        problem = parse_problem(text, title, parameters)
        problem.weights = "weight" if self.name == "steiner-tree" else None
        problem.detailed = self.name not in TABLES
        if isinstance(problem, DefinedProblem):
            problem.is_built_in = True
        else:
            problem.legend = self.text.splitlines()[-1].removeprefix("# ")
        return problem


def _read_folder(folder: Traversable) -> dict[str, Shipped]:
    found = {}
    for file in sorted(file.name for file in folder.iterdir() if file.name.endswith(".toml")):
        name, text = file.removesuffix(".toml"), (folder / file).read_text(encoding="utf-8")
        document = tomllib.loads(text)
        found[name] = Shipped(name, text, document["query"], document.get("parameters", {}))
    return found


LIBRARY, TABLES = _read_folder(files(__name__)), _read_folder(files(__name__) / "tables")
