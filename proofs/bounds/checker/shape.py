"""Refuse a certificate that is not laid out as its format says. docs/bounds.md has the format."""

from __future__ import annotations

from typing import Any

from ....algebra.errors import InputError

_LABELS, _LETTERS = 100, 8
_SIZES, _ENTRIES = range(-(10**4), 10**4 + 1), range(10**8)
_COEFFICIENTS, _OFFSETS = range(-(10**6) - 1, 10**6 + 2), range(-(10**18), 10**18)
"""Within these, no sum overflows 64 bits."""


def check_shape(data: dict[str, Any]) -> None:
    if (version := data.get("format")) != 1 or type(version) is not int:
        raise InputError(f"the format is {version!r:.40}, and for a bound only format 1 is known")
    rule = {"kind": str, "boundary": str, "parts": [(str, str)], "edges": [str]}
    top = {"kind": str, "format": int, "over": str, "grammar": {"whole": [str], "rules": [rule]}}
    _expect(data, top | {"since": range(1, 10**6), "problems": dict, "inequalities": list}, "")
    widths = {rule["kind"]: len(rule["boundary"]) for rule in data["grammar"]["rules"]}
    problems = data["problems"]
    for letter, problem in problems.items():
        _check_problem(letter, problem)
    if not data["inequalities"]:
        raise InputError("the certificate has no inequality")
    for number, inequality in enumerate(data["inequalities"]):
        place = f"inequalities[{number}]"
        numbers = dict.fromkeys(["n", "constant"], _COEFFICIENTS)
        _expect(
            inequality, {"letters": dict, "copies": dict, "invariant": [dict], **numbers}, place
        )
        letters = [letter for letter in inequality["letters"] if letter in problems][:_LETTERS]
        _expect(inequality["letters"], dict.fromkeys(letters, _COEFFICIENTS), f"{place}.letters")
        sizes = {letter: len(problems[letter]["labels"]) for letter in letters}
        copies = {x: {m for m in range(1, 5) if size**m <= _LABELS} for x, size in sizes.items()}
        _expect(inequality["copies"], copies, f"{place}.copies")
        labels = {x: range(size ** inequality["copies"][x] + 1) for x, size in sizes.items()}
        for at, piece in enumerate(inequality["invariant"]):
            width = widths.get(str(piece.get("kind")), 0)
            tables = {letter: [(*[label] * width, _ENTRIES)] for letter, label in labels.items()}
            fields = {"kind": {*widths}, "order": range(1, data["since"] + 1), "offset": _OFFSETS}
            _expect(piece, fields | {"tables": tables}, f"{place}.invariant[{at}]")


def _check_problem(letter: str, problem: Any) -> None:
    place = f"problems.{letter}"
    if not letter.isidentifier() or letter == "n":
        raise InputError(f"{letter!r:.40} cannot stand for a problem")
    _expect(problem, dict, place)
    _expect(problem.get("labels"), [str], f"{place}.labels")
    label = range(min(len(problem["labels"]), _LABELS))
    fields = {
        "built_in": object if problem.get("built_in") is None else str,
        "query": {"min", "max"},
        "labels": (str,) * len(label),
        "join": (({None, *label},) * len(label),) * len(label),
        "start": [label],
        "edge": [(label, label, _SIZES)],
        "accept": [(label, _SIZES)],
    }
    _expect(problem, fields, place)


def _expect(value: Any, shape: Any, place: str) -> None:
    """A shape is a type, a range or a set of values; or it has the shapes of the parts.

    A dict has one for each key, a tuple one for each item, and a list one for all items.
    """
    if isinstance(shape, dict):
        if not isinstance(value, dict) or value.keys() != shape.keys():
            raise InputError(
                f"{place or 'the certificate'} must have just the keys {', '.join(shape)}"
            )
        for key, value_shape in shape.items():
            _expect(value[key], value_shape, f"{place}.{key}".lstrip("."))
    elif isinstance(shape, list | tuple):
        if not isinstance(value, list) or (isinstance(shape, tuple) and len(value) != len(shape)):
            length = f" of {len(shape)} items" if isinstance(shape, tuple) else ""
            raise InputError(f"{place} must be a list{length}; got {value!r:.40}")
        for at, item in enumerate(value):
            _expect(item, shape[at if isinstance(shape, tuple) else 0], f"{place}[{at}]")
    elif isinstance(shape, range):
        if type(value) is not int or value not in shape:
            raise InputError(
                f"{place} must be from {shape.start} to {shape.stop - 1}; got {value!r:.40}"
            )
    elif isinstance(shape, type):
        if not isinstance(value, shape):
            raise InputError(f"{place} cannot be {value!r:.40}")
    elif type(value) not in (str, int, type(None)) or value not in shape:  # True and 1.0 are not 1.
        raise InputError(f"{place} cannot be {value!r:.40}")
