"""The formats, and which of them a file has: by a signature, its ending, or its lines' shape."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterable
from itertools import islice

from ...algebra.errors import InputError, LimitError
from ..model.graph import Graph
from .nested import dot
from .nested.gml import read_gml
from .nested.node_link import read_node_link
from .nested.xml import read_gexf, read_graphml
from .numbered import matrix_market, nauty, pace
from .numbered.metis import read_metis
from .numbered.pajek import read_pajek
from .numbered.steinlib import read_steinlib
from .tabular.edge_list import read_edge_list, read_table
from .tabular.lists import read_lists
from .tabular.matrix import read_matrix
from .text.lines import MAX_LINES, Document, is_natural, quoted

Reader = Callable[[Document], Iterable[Graph]]

# Every name is also a file ending.
NAMES: dict[Reader, tuple[str, ...]] = {
    pace.read_pace: ("pace", "dimacs", "gr", "col", "clq", "hgr"),
    pace.read_treewidthlib: ("treewidthlib", "dgf"),
    read_steinlib: ("steinlib", "stp"),
    nauty.read_nauty: ("graph6", "sparse6", "digraph6", "g6", "s6", "d6"),
    read_edge_list: ("edgelist", "snap", "konect", "edges", "edge-list"),
    read_table: ("csv", "tsv"),
    read_lists: ("adjlist",),
    read_matrix: ("matrix",),
    matrix_market.read_matrix_market: ("mtx", "matrix-market", "matrixmarket", "mm"),
    read_metis: ("metis", "graph"),
    read_pajek: ("pajek", "net"),
    read_graphml: ("graphml",),
    read_gexf: ("gexf",),
    read_gml: ("gml",),
    dot.read_dot: ("dot", "gv"),
    read_node_link: ("json", "node-link"),
}
_READERS = {name: reader for reader, names in NAMES.items() for name in names}
_FORMATS = ", ".join(names[0] for names in NAMES.values())
TABULAR = (read_edge_list, read_table, read_lists, read_matrix)

_LINE, _GAP = r'(?m)^[ \t"]*+', r'[ \t,;"]++'
_SIGNATURES: dict[Reader, str | re.Pattern[str]] = {
    read_node_link: r'\A\s*+(\{\s*+["}]|\[\s*+[\[{])',
    matrix_market.read_matrix_market: matrix_market.BANNER,
    read_gexf: _LINE + r"(<[?!][^>\n]*+>\s*+)*+<([\w.-]++:)?gexf\b",
    read_graphml: _LINE + r"<(\?xml|([\w.-]++:)?graphml\b)",
    dot.read_dot: dot.START,
    read_steinlib: "(?i)" + _LINE + rf"(33D32945|section{_GAP}graph\W++(nodes|edges|arcs){_GAP}\d)",
    read_pajek: "(?i)" + _LINE + rf"\*vertices{_GAP}\d",
    nauty.read_nauty: _LINE + r">>(graph6|sparse6|digraph6)<<",
    pace.read_pace: _LINE + rf"p{_GAP}(hs|cnf|{'|'.join(pace.KINDS)}){_GAP}\d",
    read_gml: _LINE + r'(\w++ ++("[^"\n]*+"|\d++) ++)*+graph(\s|#.*+)*+\[',
}
_BELOW_COMMENTS = r"\A(c\b.*+\n)*+"
# Formats that are not read, and that would otherwise pass for edge lists with strange names.
_FOREIGN = {
    "a tree decomposition, which goes with --td": _LINE + r"s td \d",
    "DIMACS without its header": _BELOW_COMMENTS + r"((e|a \d++)( \d++){2,3}+\s*+){2,}+\Z",
    "PACE or DIMACS, but not `p tw` or `p edge`": _BELOW_COMMENTS + r"p [a-z]++( \d++){2,}+\s",
    "a table of vertices": r'(?i)\A"?(id|node|vertex)\W++(label|name|weight)\b(?!.*(source|from))',
    "GDF": _LINE + r"(node|edge)def>",
    "LEDA": _LINE + r"LEDA\.GRAPH",
    "UCINET's DL": r"(?i)\A\s*+dl[\s,]++n\w?\s*+=",
    "TSPLIB": _LINE + r"(DIMENSION\s*+:|EDGE_DATA_SECTION)",
    "a logic program": _LINE + r"[a-z]\w*+\([^()\n]*+\)\.[ \t]*+($|%|[a-z])",
    "networkx's multiline adjacency lists": r"(?m)^\S++ \d++\n\S++ \{",
    "HTML or XML": r"\A\s*+<(!|html\b|\w++ \w++=)",
    # The first vertex is named again below a lone #.
    "TGF": r"\A([^#\s]++)(?:[ \t].*+)?\n(?:[^#\n].*+\n)*+# *+\n(?s:.*?)(?<!\S)\1\s",
    # Under `# vertex` stand its neighbours, and one of them heads a later list.
    "LGL": r"\A# \S++\n(?:.*+\n){0,50}?([^#\s]++)(?: \S++)?\n(?:.*+\n){0,500}?# \1\n",
}
_HEAD = 2**20


def named_reader(format: str) -> Reader:
    if (name := str(format).lower().lstrip(".")) not in _READERS:
        raise InputError(f"there is no graph format {quoted(name)}; choose {_FORMATS}")
    return _READERS[name]


def detect(document: Document) -> Reader:
    head = document.text[:_HEAD]
    name = re.sub(r"\.(gz|bz2|xz)$", "", document.name.lower())
    ending = os.path.splitext(name)[1][1:]
    expected = _READERS.get(ending)
    for reader, signature in _SIGNATURES.items():
        if re.search(signature, head):
            return pace.read_treewidthlib if (reader, ending) == (pace.read_pace, "dgf") else reader
    # People put the endings .graph and .net on all sorts of tables.
    if expected and expected not in TABULAR and ending not in ("graph", "net"):
        return expected
    for foreign, signature in () if document.columns else _FOREIGN.items():
        if re.search(signature, head):
            raise InputError(
                f"{document.name} looks like {foreign}. Convert it to a format that is read, such "
                "as GraphML, or pass --format edgelist if it is an edge list"
            )
    return _READERS[ending] if ending in ("adjlist", "matrix") else _by_shape(document, expected)


def _by_shape(document: Document, expected: Reader | None) -> Reader:
    """Choose among the formats that have no signature."""
    if expected in TABULAR or document.columns or document.header is not None:
        return read_table
    sample = [text.strip() for _, text in islice(document.lines(nauty.COMMENTS), 100)]
    if nauty.could_be_nauty(sample):
        return nauty.read_nauty
    is_metis = not _is_pace_2016(document) if expected is read_metis else _is_metis(document)
    return read_metis if is_metis else read_table


def _is_pace_2016(document: Document) -> bool:
    """Whether a .graph file is an edge list, as that year's were: pairs that cannot be METIS."""
    rows = [record for _, record in document.records(("%", "#"))]
    if {len(row) for row in rows} != {2}:
        return False
    names = {name for row in rows[1:] for name in row}
    if "0" in names or not all(map(is_natural, [*rows[0], *names])):
        return True
    return max([len(rows) - 1, *map(int, names)]) > int(rows[0][0])


def _is_metis(document: Document) -> bool:
    """Try to read it as METIS, which an edge list is hardly ever by chance."""
    records = document.records(("%",))
    line, header = next(records, (0, ["?"]))
    if not all(map(is_natural, header)):
        return False
    if any(islice(records, min(int(header[0]), MAX_LINES), None)):
        return False  # More lines than vertices: this spares most edge lists a second parse.
    try:
        with warnings.catch_warnings(action="ignore"):
            read_metis(document)
    except (InputError, LimitError):
        return False
    if all(len(record) == 2 for _, record in document.records(("%",))):
        raise document.error(line, "this is both an edge list and METIS; name the format")
    return True
