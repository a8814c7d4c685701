"""A short cut, by numpy, for the usual large edge list: a heading, then two numbers a line."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...model.graph import Graph, check_size
from ...model.interchange import is_mirrored
from ..text.cells import Sheet
from ..text.lines import Document
from .counts import commented_counts
from .header import split_header

LEAST_ROWS = 1000

_NUMBER = r"(?:0|[1-9][0-9]{0,17}+)"
_PLAIN = re.compile(
    r"(?:(?:# .*+)?\n)*+(?:[A-Za-z]\w*+[ \t,;]\w++\n)?"
    rf"(?P<body>(?P<first>{_NUMBER}(?P<gap>[ \t,;]){_NUMBER}\n)"
    rf"(?:{_NUMBER}(?P=gap){_NUMBER}(?:\n++|\Z))++)"
)


def read_in_bulk(document: Document) -> Graph | None:
    """Return what the general reader would, or None if there is anything for it to decide."""
    plain = None if document.columns or document.header else _PLAIN.fullmatch(document.text)
    if not plain:
        return None
    ends = np.fromstring(plain["body"].replace(plain["gap"], " "), np.int64, sep=" ").reshape(-1, 2)
    may_be_counts = len(ends) - 1 in (ends[0, 1], 2 * ends[0, 1])
    if len(ends) < LEAST_ROWS or may_be_counts:
        return None
    heading = split_header(Sheet(replace(document, text=document.text[: plain.end("first")])))
    if len(heading.rows) != 1 or len(heading.titles) not in (0, 2):
        return None
    names, first, numbers = np.unique(ends[:, heading.ends], return_index=True, return_inverse=True)
    check_size(len(names), 0, document.name)
    counts = commented_counts(document)
    if counts and (counts.vertices, counts.edges) != (len(names), len(ends)):
        return None
    by_appearance = np.argsort(first)
    pairs = np.argsort(by_appearance)[numbers].reshape(-1, 2)
    return Graph(tuple(names[by_appearance].tolist()), pairs, mirrored=is_mirrored(pairs))
