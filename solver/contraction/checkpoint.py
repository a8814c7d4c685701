"""A folder that holds a run's plan and its finished tasks, so that the run can resume.

Each file is JSON: {"format": 1, "run": fingerprint, "content": …, "sha256": of the other three}.
"""

from __future__ import annotations

import hashlib
import json
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...algebra.errors import InputError
from ...algebra.support.files import write_atomically
from ..engine.valuations import Valuation
from ..model.column import Column
from ..model.network import Choice, Network
from ..model.question import Question
from .job import Task
from .readouts import Partial
from .semirings import PackedSemiring

FORMAT = 1
_PLAN = "treejoin-plan.json"


class Checkpoint:
    """A task's part does not depend on the plan, so it outlives a change of the planner."""

    def __init__(
        self,
        folder: str | os.PathLike[str],
        network: Network,
        semiring: PackedSemiring,
        valuation: Valuation,
    ) -> None:
        self.folder, self.semiring = Path(folder), semiring
        self.run = fingerprint(network, semiring, valuation)
        has_links = any(c.link for choices in network.factors.choices.kinds for c in choices)
        is_search = has_links and not semiring.question.counts
        self._may_follow_cuts = semiring.is_randomised or is_search
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be a checkpoint folder: {error.strerror}") from None
        content = self._load(_PLAN) or {"order": None, "tasks": []}
        self.order: list[int] | None = content["order"]
        """The elimination order that an earlier run has stored, and its tasks."""
        self.tasks = [Task(*_as_tuples(task)) for task in content["tasks"]]

    def store_plan(self, order: np.ndarray | None, tasks: list[Task]) -> None:
        listed = None if order is None else order.tolist()
        self._store(_PLAN, {"order": listed, "tasks": tasks, "revision": 2})

    def partial(self, task: Task) -> Partial | None:
        content = self._load(_file_name(task))
        if content is None or _digest(content["task"]) != _digest(task):
            return None
        rows = list(map(self.semiring.decode, content["rows"]))
        labellings = _as_tuples(content.get("labels", [[]] if rows else []))
        entries, marginals = dict(zip(labellings, rows, strict=False)), rows[len(labellings) :]
        return Partial(entries, content["dense_joins"], tuple(marginals), content["assignment"])

    def store_partial(self, task: Task, partial: Partial) -> None:
        entries, dense_joins, marginals, assignment = partial
        content = {
            "task": task,
            "labels": list(entries),
            "rows": list(map(self.semiring.encode, (*entries.values(), *marginals))),
            "assignment": assignment and [np.asarray(part).tolist() for part in assignment],
            "dense_joins": dense_joins,
        }
        self._store(_file_name(task), content)

    def _store(self, name: str, content: dict[str, Any]) -> None:
        stored = {"format": FORMAT, "run": self.run, "content": content}
        write_atomically(self.folder / name, json.dumps(stored | {"sha256": _digest(stored)}))

    def _load(self, name: str) -> dict[str, Any] | None:
        path = self.folder / name
        if not path.exists():
            return None
        try:
            stored = json.loads(path.read_bytes())
            sound = stored.pop("sha256") == _digest(stored)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            stored, sound = {}, False
        if not sound:
            warnings.warn(f"{path} is damaged, so its work is done again", stacklevel=2)
            return None
        if stored["format"] != FORMAT:
            raise InputError(f"{path} has format {stored['format']}; this release reads {FORMAT}")
        if stored["run"] != self.run and self._may_be_of_old_cuts(stored["content"]):
            self.folder /= "rerun"
            self.folder.mkdir(exist_ok=True)
            return self._load(name)
        if stored["run"] != self.run:
            raise InputError(
                f"{self.folder} holds a checkpoint of another graph, problem or query, or of "
                "another seed. Name another folder, or empty this one."
            )
        return stored["content"]

    def _may_be_of_old_cuts(self, plan: dict[str, Any]) -> bool:
        """Before revision 2, Cut&Count ran as one task, on networks that are no longer built."""
        return self._may_follow_cuts and "revision" not in plan and plan.get("tasks") == [[[], []]]


def fingerprint(network: Network, semiring: PackedSemiring, valuation: Valuation) -> str:
    """A digest of all that the tasks' results depend on. Stored folders need it unchanged."""
    extra, values = semiring.identity, valuation.identity(semiring.encode)
    if values is not None or network.boundary or network.has_coefficients:
        extra = extra, values, network.boundary, _coefficients(network)
    if network.full:
        shown = network.factors.choices.map(lambda choices: tuple(c.meaning for c in choices))
        full = _encoded(network.full, semiring.question, None)
        extra = extra, full, shown.kinds, shown.index.tolist()
    return _digest(_encoded(network, semiring.question, extra))


def _encoded(network: Network, question: Question, extra: Any) -> list[Any]:
    """Hexadecimal is exempt from Python's limit on the digits of an integer."""
    domains, factors, subgraph = network.domains, network.factors, network.subgraph
    tables = domains.map(
        lambda domain: domain.table.cells if domain.table.is_plain else domain.table.products
    )
    accepts = domains.map(
        lambda domain: tuple((*domain.sizes(a), None)[0] for a in range(len(domain.table)))
    )
    starts, choices = (
        domains.map(lambda domain: domain.start),
        factors.choices.map(_labels_and_sizes),
    )
    encoded = [
        tables.kinds[0] if tables.kinds else (),
        list(zip(starts, accepts, map(hex, network.weights), strict=True)),
        [(f.scope, listed, hex(f.weight)) for f, listed in zip(factors, choices, strict=True)],
        (question.sign, question.counts, question.best, question.marginals),
    ]
    several = any(
        len({e.label for e in domain.accepting}) < len(domain.accepting) for domain in domains.kinds
    )
    if several or len(tables.kinds) > 1 or subgraph or extra is not None:
        accepting = domains.map(
            lambda domain: tuple((e.label, e.size, e.inside) for e in domain.accepting)
        )
        links = factors.choices.map(lambda listed: tuple(choice.link for choice in listed))
        encoded += [[column.kinds, column.index.tolist()] for column in (tables, accepting, links)]
        encoded += [
            subgraph and subgraph._replace(weight=0),
            subgraph and hex(subgraph.weight),
            extra,
        ]
    return encoded


def _coefficients(network: Network) -> list[Any]:
    accepting: Column[Any] = network.domains.map(lambda domain: domain.accepting)
    options = accepting + network.factors.choices
    numbers = options.map(lambda listed: tuple(hex(int(option.coefficient)) for option in listed))
    return [numbers.kinds, numbers.index.tolist()]


def _as_tuples(stored: Any) -> Any:
    return tuple(map(_as_tuples, stored)) if isinstance(stored, list) else stored


def _labels_and_sizes(choices: tuple[Choice, ...]) -> tuple[tuple[tuple[int, ...], int], ...]:
    return tuple((choice.labels, choice.size) for choice in choices)


def _file_name(task: Task) -> str:
    return f"treejoin-task-{_digest(task)[:16]}.json"


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
