import contextlib
import io
import json
import warnings
from itertools import compress
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from graph_helpers import graphs, shape
from hypothesis import given, settings
from hypothesis import strategies as st

from treejoin.algebra.errors import InputError, LimitError
from treejoin.solver import solve
from treejoin.solver.formats import detection, load_graphs, read_graph, read_graphs
from treejoin.solver.formats.tabular import bulk
from treejoin.solver.formats.text.lines import Document
from treejoin.solver.model.graph import Graph, as_graph

pytestmark = pytest.mark.filterwarnings("error")

MTX = "%%MatrixMarket matrix "
# The path 1 - 2 - 3 - 4.
PATHS = [
    "c a comment\np tw 4 3\n1 2\nc another\n2 3\n3 4\n",
    "My graph\n\np ds 4 4  \n1 2\n\n2 1\n2 3\n3 4",
    "p;tw;4;3\n1;2;;\n2;3;;\n3;4;;\n",
    "p edge 4 3\nn 1 7\ne 1 2\ne 2 3\ne 3 4\n",
    "p edge 4 3\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\n",
    "p sp 4 6\na 1 2 9\na 2 1 9\na 2 3 9\na 3 2 9\na 3 4 9\na 4 3 9\n",
    "1 2\n2 3\n3 4\n",
    "p tdp 4 3\n1 2\n2 3\n3 4\n",
    "p edge 4 3\nd 2 L2\nv 0 1\nx seed 7\ne 1 2 5\ne 2 3\ne 3 4\nl 3\nt 1 4\n",
    "4 3 010 0\n5 2\n5 1 3\n5 2 4\n5 3\n",
    MTX + "coordinate unsigned-integer symmetric\n4 4 3\n2 1 7\n3 2 7\n4 3 7\n",
    "33D32945 STP File\nSection Graph\nNodes 4\nEdges 3\nE 1 2 1\nE 2 3 1\nE 3 4 1\nEnd\nEOF\n",
    "*Network x\n*Vertices 4\n*Arcs\n*Edgeslist\n2 1 3\n3 4\n",
    "*vertices 4\n*matrix\n0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
    '/* a */ strict graph "g" { graph [a=b]; 1 -- 2:n -- 3 // 9\n subgraph s { "4" } -- 3; x=y }',
    '{"nodes": [{"id": 1}, 2, 3, 4], "links": [{"source": 1, "target": 2}, [2, 3], [3, 4]]}',
    "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
    "4\n0.0;2,5;0;0\n2,5;0;7;0\n0;7;0;1\n0;0;1;0\n",
    ",1,2,3,4\n2,1,,1,\n1,,1,,\n3,,1,,1\n4,,,1,\n",
    "1: 2\n2: 1, 3\n3: [2, 4]\n4: 3\n",
    "2 1 3\n3 4\n1\n4\n",
    "4 3\n1 2 9\n2 3 9\n3 4 9\n",
    "4\n3\n1 2\n2 3\n3 4\n",
    "% sym unweighted\n% 3 4 4\n1 2\n2 3\n3 4\n",
    '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n',
    ",0,1\n0,1,2\n1,2,3\n2,3,4\n",
    "#Link ID\tSite A\tSite B\n7\t1\t2\n8\t2\t3\n9\t3\t4\n",
    "| a | b |\n|---|---|\n| 1 | 2 |\n| 2 | 3 |\n| 3 | 4 |\n",
    'source,target,note\n1,2,"a\n# b\n\nc"\n2,3,\n3,4,\n',
    "from,to,note\n1,2,see: 3\n2,3,see: 1\n3,4,see: 1\n",
    "1 2\n#1 4\n2 3\n3 4\n",
    "4\n1 2\n2 3\n3 4\n",
    "```csv\n1,2\n2,3\n3,4\n```\n",
    "*Vertices 4\n*Edgeslist\n2 -1 3\n-3 4\n",
    "# graph [\ngraph [ node [ id +1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ]\n"
    "edge [ source 1 target +2 ] edge [ source 2 target 3 ] edge [ source 3 target 4 ] ]",
    "# Nodes: 4 Edges: 3\n1\t2\n2 3\n3\t4\n",
    "1 2 0,5\n2 3 1,5\n3 4 2,5\n",
    "1 2 {'a': 1, 'b': 2}\n2 3 {'a': 1, 'b': 2}\n3 4 {}\n",
    "1 2 # first, of three\n2 3\n3 4\n",
    "1 -- 2;\n2 -- 3;\n3 -- 4;\n",
    "Source,Target\n1,2\n2,3\n3,4\n",
    "Roads, 2024\n\nfrom;to;km\n1;2;0,5\n2;3\n;;\n3;4;1,5\n",
    ",1,,2\n,2,,3\n,3,,4\n",
    "Id,Target,Source\n7,1,2\n8,2,3\n9,3,4\n",
    "\tnode1\tnode2\n0\t1\t2\n1\t2\t3\n2\t3\t4\n",
    "edge_id,node1,node2\n7,1,2\n8,2,3\n9,3,4\n",
    "id,from_bus,to_bus\n7,1,2\n8,2,3\n9,3,4\n",
    "u,v,start,end\n1,2,8,9\n2,3,8,9\n3,4,7,9\n",
    "start,end,source,target\n8,9,1,2\n8,9,2,3\n7,9,3,4\n",
    "start,end\n1,2\n2,3\n3,4\n",
    "source,target\n1,2\nsource,target\n2,3\n3,4\n",
    "1,2\n2,3 # the bridge\n3,4\n",
    '"u", "v"\n"1", "2"\n"2", "3"\n"3", "4"\n',
    MTX + "coordinate pattern symmetric\n% note\n4 4 3\n2 1\n3 2\n4 3\n",
    "Title\n" + MTX + "coordinate real symmetric\n4 4 3\n2 1 .5\n3 2 -1e3\n4 3 2\n",
    MTX + "array real symmetric\n4 4\n0\n1\n0\n0.0e5\n0\n.1\n0\n0\n2\n0\n",
    "% METIS\n4 3\n2\n1 3\n\n2 4\n3\n\n",
    "4 3 011 2\n5 5 2 9\n5 5 1 9 3 9\n5 5 2 9 4 9\n5 5 3 9\n",
    "Title\ngraph [ node [ id 1 ] node [ id 2 ] node [ id 3 graphics [ id 9 ] ] node [ id 4 ]\n"
    "# ]\nedge [ source 1 target 2 ] edge [ source 2 target 1 ]\n"
    'edge [ source 2 target 3 label "]" ] edge [ source 3 target 4 ] ]',
]
GRAPHML = '<?xml version="1.0"?>\n<graphml><graph>\n<node id="a"/>\n%s\n</graph></graphml>'


def load(text, format=None, **layout):
    with patch("sys.stdin", io.StringIO(text)):
        return load_graphs("-", format, **layout)


def named(*edges):
    return {end for edge in edges for end in edge}, set(map(frozenset, edges))


@pytest.mark.parametrize("text", PATHS)
def test_every_format_is_detected_without_a_file_name(text):
    assert [shape(graph) for graph in load(text)] == [named((1, 2), (2, 3), (3, 4))]


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ('a b,"c, d"\n"c, d",$x_1$\n', [("a b", "c, d"), ("c, d", "$x_1$")]),
        ('"New York" Boston\nBoston <b>\n', [("New York", "Boston"), ("Boston", "<b>")]),
        ("ash|birch\nbirch|cedar\n", [("ash", "birch"), ("birch", "cedar")]),
        ("gi|1 gi|2\ngi|2 gi|3\n", [("gi|1", "gi|2"), ("gi|2", "gi|3")]),
        ("(0, 0) (0, 1) {}\n", [("(0, 0)", "(0, 1)")]),
        ("set graph {}\ngraph theory {}\n", [("set", "graph"), ("graph", "theory")]),
        ("% bip unweighted\n1 1\n2 1\n", [("L1", "R1"), ("L2", "R1")]),
        ("p edge 2 1\nn 7 1\nn 9 1\ne 7 9\n", [(7, 9)]),
        ("name,a,b\na,0,5\nb,5,0\n", [("a", "b")]),
        (",A,B,C\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", [("A", "B"), ("B", "C")]),
        ("a b\na c\nb c\n", [("a", "b"), ("a", "c"), ("b", "c")]),
        ("c b a\nb\na\n", [("c", "b"), ("c", "a")]),
        ("1 2 3\n2 1 3\n3 1 2\n", [(1, 2), (2, 3), (3, 1)]),
        ("a b c\nb a c\nc a b\n", [("a", "b"), ("b", "c"), ("a", "c")]),
        ('<g:graphml xmlns:g="x"><g:graph><g:node id="a"/><g:node id="b"/>'
         '<g:edge source="a" target="b"/></g:graph></g:graphml>', [("a", "b")]),
        ("01 1\n1 1.5\n", [("01", "1"), ("1", "1.5")]),
        ("v1 v2\nv2 v3\n", [("v1", "v2"), ("v2", "v3")]),
        ("0,0 0,1\n0,1 1,1\n", [("0,0", "0,1"), ("0,1", "1,1")]),
        ("1 2 3\n2 3 1\n3 1 2\n", [(1, 2), (2, 3), (3, 1)]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("source target\nsource a\n", [("source", "target"), ("source", "a")]),
        ("a b\nfrom to\na c\n", [("a", "b"), ("from", "to"), ("a", "c")]),
        ("# tags\n#a,#b\nc,#b\n", [("#a", "#b"), ("c", "#b")]),
        ("person1,person2\nAda,Bob\n", [("Ada", "Bob")]),
        ("s 1\n1 t\n", [("s", "1"), ("1", "t")]),
        ("a b\nb c\n1 2\n", [("a", "b"), ("b", "c"), ("1", "2")]),
        ('graph [ node [ id 0 label "Z&#252;rich" ] node [ id 1 label "Łódź" ]'
         " edge [ source 0 target 1 ] ]", [("Zürich", "Łódź")]),
        ('graph [ node [ id 0 label "x" ] node [ id 1 label "x" ]'
         " edge [ source 0 target 1 ] ]", [(0, 1)]),
        (GRAPHML % '<edge source="a" target="b"/><node id="b"><data><node/></data></node>',
         [("a", "b")]),
    ],
)  # fmt: skip
def test_names_are_kept(text, edges):
    assert shape(load(text)[0]) == named(*edges)


@pytest.mark.parametrize(
    ("text", "warning", "edges"),
    [
        ("p tw 2 2\n1 1\n1 2\n", "loop at vertex 1", 1),
        ("# Directed graph\n1 2\n2 1\n", "directions", 1),
        (MTX + "coordinate pattern general\n2 2 1\n1 2\n", "directions", 1),
        ("1 2\n2 3\n1 2\n", "merged 1 parallel edge", 2),
        (MTX + "coordinate real symmetric\n3 3 2\n2 1 1\n3 2 0.0\n", "line 4: a stored 0", 1),
        ("1 2\n2.00E+00 3\n", "'2' and '2.00E.00' are read as two", 2),
        ("from,to\nAda,NA\nBob,NA\n", "'NA' is read as a vertex", 2),
        ("from,to\nash,elm\n#red,ash\n", "line 3: skipped as a comment", 1),
        ("plot,next\nash,birch\nelm,fir\n", "line 1: read as an edge; if it is a header", 3),
        ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", "line 1: read as counts", 5),
        ("from to\n1 2 3\n2 3 4\n3 4 2\n", "line 1: column 1 has no title", 3),
        ("0 1 2\n1 2 3\n2 3 0\n3 0 1\n", "if the first is no vertex", 4),
        ("1 7 8\n2 7 9\n3 7 1\n", "if the first is no vertex, pass --columns 2,3", 3),
        ("5 4 7\n5 3 3\n5 1 7\n5 2 4\n", "columns 1 and 2 are read as the ends", 4),
        ("p edge 4 1\ne 1 2\nl 2\n", "line 3: this limit on the length", 1),
        ("a -> b\na -- c\n", "arcs and edges are mixed|directions", 2),
        ("v1 v2\nv3 v4\n", "line 1: read as an edge; if it is a header", 2),
        ("Roads\n1,2,3\n2,3,1\n3,4,1\n4,1,2\n", "line 1: skipped 'Roads'|columns 1 and 2", 4),
        ("Roads\na b c\nb a\nc a\n", "line 1: read as a vertex; if it is a title", 2),
        ("who,what\nAda,7\nBob,7\n", "line 1: skipped 'who what'", 2),
        ("Name,Friend,Years\nAda,Bob,3\nCy,Di,4\nDi,Ed,5\n", "line 1: skipped|columns 1 and 2", 3),
        ("0 1 5\n2 0 1\n1 2 0\n", "line 1: read as a matrix|directions", 3),
        ("0,1\nash,elm\nelm,oak\n", "line 1: skipped '0 1' as a title or header", 2),
        ("3 2\nash elm\nelm oak\n", "line 1: read as an edge; if it is a header", 3),
        ("ash elm {}\n#1 elm {}\n", "line 2: skipped as a comment; if '#1'", 1),
        ("5\n1 2\n2 3\n", "line 1: read as the number of vertices", 2),
        ('graph [ node [ id 0 name "1" ] node [ id 1 name "2" ] ]', "0: its name is '1'", 0),
        ("u,v\na,b\nb,c\n", "line 1: read as an edge; if it is a header", 3),
        ("Table 1\n1 2\n", "line 1: read as an edge", 2),
        ("1,2\n2.0,3\n", "'2' and '2.0' are read as two vertices", 2),
        ("from,to\nAda,Bob\nADA,Cy\n", "'Ada' and 'ADA' are read as two vertices", 2),
        ("from,to\nAda,Bob\nAda.,Cy\n", "'Ada' and 'Ada.' are read as two vertices", 2),
        ("from,to\nZo\u00eb,Bob\nZoe\u0308,Cy\n", "are read as two vertices", 2),
        ("km,left,right\n9,1,2\n", "skipped 'km left right'|columns 1 and 2", 1),
        ("v1 v2\n", "line 1: read as a header, and no edge follows", 0),
        ("left right\n1 2\n", "line 1: skipped 'left right'", 1),
        ("Name,Friend,Years\nAda,Bob,3\nBob,Cy,4\n", "line 1: skipped|columns 1 and 2", 2),
        ("Friends\nAda,Bob\nBob,Cy\n", "line 1: skipped 'Friends'", 2),
        ("Name,Friend\nAda,Bob\nBob,Cy\n", "line 1: read as an edge; if it is a header", 3),
        ("5 3\n1 2\n2 3\n3 4\n", "line 1: read as an edge; if these are counts", 4),
    ],
)
def test_what_is_dropped_or_guessed_is_reported(text, warning, edges):
    with pytest.warns(UserWarning, match=warning):
        assert len(as_graph(load(text)[0]).edges) == edges


@pytest.mark.parametrize(
    ("text", "format", "reason"),
    [
        (" \n", None, "is empty"),
        ("# nothing\n", None, "holds no graph"),
        ("p tw 3 2\n1 2\n", None, "line 1: the header promises 2 edges, but the file has 1"),
        ("p tw 3 1\n\n1 4\n", None, "line 3: vertex 4 is outside"),
        ("p tw 3 1\n0 1\n", None, "line 2: vertex 0 is outside"),
        ("p tw 3 1\n1 ²\n", None, "line 2: expected a whole number"),
        ("p edge 3 2\ne 1 2\ne 2", None, "line 3: expected an edge `e U V`"),
        ("e 1 2\ne 2 3\n", None, "DIMACS without its header"),
        ("a,b\n#N/A,c\n", None, "line 2: one end of this edge is #N/A"),
        ("p edge 3 2\ne 1 2\ne 2 4\n", None, "line 3: vertex 4 is outside"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n", None, "looks like a matrix"),
        ("P1,P2,P3,P4\nNaN,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n", None, "looks like a matrix"),
        (",x,y,z\na,0,1,1\nb,1,0,0\nc,1,1,0\n", None, "looks like a matrix"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1", None, "line 4: 2 entries"),
        ("0 5 inf\n5 0 2\ninf 2 0\n", None, "looks like"),
        ("e1,a,b\ne2,b,c\n", None, "pass --columns 2,3"),
        ("id,a,b\n1,1,2\n2,2,3\n", None, "pass --columns 2,3"),
        ("1 pp 2\n3 pp 4\n", None, "SIF.*pass --columns 1,3"),
        ("1 0.5\n2 0.25\n", None, "measurements"),
        ("New York Boston\nOld Town Salem\n", None, "names that hold spaces"),
        ("source target\nNew York Boston\n", None, "line 2: 3 columns, but the header has 2"),
        ("a Ash\nb Elm\n#\na b\n", None, "TGF"),
        ("Id,Label\n1,Ash\n", None, "a table of vertices"),
        ("# Nodes: 1 Edges: 1\n1 2\n", None, "line 1: the header promises 1 vertices"),
        ("SECTION Graph\nNodes 2\nEdges 2\nE 1 2 1\nEND\nEOF", None, "line 3: .* promises 2 edges"),
        ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 1\nEND\n", None, "line 5: there is no `EOF`"),
        ("*Vertices 2\n*Edges\n1 3\n", None, "line 3: vertex 3 is outside"),
        ("0--1,1--2\n2--0,0--3\n", None, "line 1: .* one edge a line"),
        ("0-1 1-2 2-3\n", None, "line 1: .* one edge a line"),
        ("SECTION Graph\nNodes 1\nEND\nSECTION Terminals\nTP 1 5\n", None, "line 5: .*prize-coll"),
        ('33D32945\nProblem "Prize-Collecting Steiner"', None, "line 2: .*prize-collecting"),
        ("3 2\n2\n3\n\n", "metis", "if these are arcs, pass --directed"),
        ("&DOOSI\n", None, "5 vertices need 5 characters"),
        (GRAPHML % '<edge source="a" target="a" directed="so"/>', None, "line 4: .* a direction"),
        ("graph [ node [ id 1\nid 2 ] ]", None, "line 2: a second id"),
        ("graph {\na -> b }", None, "line 2: expected `--`"),
        ("graph {\na -- b\n", None, "line 2: .*truncated"),
        ("graph " + "{" * 200, None, "nested over 100 deep"),
        ('{"nodes": [1], "edges": [[1, 2]]}', None, "edge 1: this edge ends at 2"),
        ("1 2\n2 3\n3", None, "line 3: expected the two ends"),
        ("a,b\nb,c\n,c\n", None, "line 3: one end of this edge is empty"),
        ("New York Boston\nBoston Salem\n", None, "line 2: 2 columns, but line 1 has 3"),
        ("(1,2)\n(2,3)\n", None, "line 1: the name '.1' is cut in two"),
        ('a,b\nb,"c\n', None, "line 2: cannot split.*a quote is not closed"),
        ("# Nodes: 3 Edges: 2\n1 2\n", None, "line 1: the header promises 2 edges"),
        ("3 3\n2 3\n1 3\n1 2\n", None, "both an edge list and METIS"),
        ('{"nodes": [1, 2]}', None, "JSON"),
        ("s td 1 1 1\nb 1 1\n", None, "a tree decomposition"),
        ("A_\nA!\n", "graph6", "line 2: '!' is no character"),
        ("Bw\nBg x\n", "graph6", "line 2: ' ' is no character"),
        ("Bw x\nBg y\n", "graph6", "line 1: a line with a space can only be a title"),
        pytest.param("1 2\n" * 1001 + "Bw\n", "graph6", "within 1,000 lines", id="many titles"),
        ("IheA@GUA\n", None, "line 1: 10 vertices need 8 characters"),
        ("~?\n", None, "inside the number of vertices"),
        (":~?@M__E\n", None, "truncated or damaged"),
        (MTX + "coordinate real general\n2 3 0\n", None, "line 2: a 2×3 matrix is not square"),
        (MTX + "coordinate real general\n2 2 1\n1 2\n", None, "line 3: expected `ROW COLUMN V"),
        (MTX + "coordinate pattern general\n2 2 2\n1 2\n", None, "promises 2 entries"),
        (MTX + "array real general\n2 2\n1\n", None, "promises 4 entries"),
        ("3 2\n2\n1 3\n", "metis", "promises 3 lines"),
        ("3 2\n2\n1 3\n1\n", "metis", "line 3: vertex 2 lists 3, but line 4"),
        ("3 3\n2\n1 3\n2\n", "metis", "promises 3 edges"),
        ("2 1 1\n2 5\n1\n", "metis", "line 3: the flags 001"),
        ("graph [\nnode [ id 1 ]\nnode [ id 2", None, "line 3: this list is never closed"),
        ('graph [\nnode [ label "a ] ]', None, "line 2: this string is never closed"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", None, "line 3: a second node"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 ] ]", None, "line 3: this edge has no target"),
        (GRAPHML % '<edge source="a" target="b"/>', None, "line 4: this edge ends at 'b'"),
        (GRAPHML % "<hyperedge/>", None, "line 4: a hyperedge"),
        ((GRAPHML % "")[:-4], None, "line 5: the XML is truncated"),
        ('<?xml version="1.0"?>\n<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', None, "DOCTYPE"),
        ("1 2\n", "xls", "no graph format 'xls'; choose pace"),
    ],
)
def test_a_bad_file_fails_for_its_reason(text, format, reason):
    with pytest.raises(InputError, match=reason), warnings.catch_warnings(action="ignore"):
        load(text, format)


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (f"p tw {10**12} 0\n", None),
        (f"p edge 5 {10**12}\n", None),
        (MTX + f"coordinate pattern general\n{10**12} {10**12} 0\n", None),
        (f"{10**12} 0\n", "metis"),
        (":~~~~~~~~\n", None),
        ("~~~~~~~~\n", None),
        pytest.param("1 2" + "\n" * 6_000_001, None, id="many lines"),
    ],
)
def test_a_huge_claim_is_refused_before_anything_is_built(text, format):
    with pytest.raises(LimitError, match="limit"):
        load(text, format)


@pytest.mark.thorough
@given(graphs(most=70))
def test_what_networkx_writes_reads_back(graph):
    written = graph.to_networkx()
    texts = [nx.to_graph6_bytes(written, header=False), nx.to_sparse6_bytes(written)]
    for text in map(bytes.decode, texts):
        assert [shape(read) for read in load(text * 2)] == [shape(graph)] * 2
    with_text_names = shape(Graph(tuple(map(str, graph.names)), graph.edges))
    for generate in nx.generate_gml, nx.generate_graphml, nx.generate_gexf, nx.generate_pajek:
        with warnings.catch_warnings(action="ignore"):
            text = "\n".join(generate(written))
        assert shape(load(text)[0]) == with_text_names
    if len(graph) > 2:
        matrix = io.StringIO()
        np.savetxt(matrix, nx.to_numpy_array(written))
        assert set(load(matrix.getvalue())[0].edges) == set(graph.edges)
        assert shape(load("\n".join(nx.generate_adjlist(written)), "adjlist")[0]) == shape(graph)


@given(graphs())
def test_blank_metis_lines_are_vertices(graph):
    rows = [" ".join(str(v + 1) for v in row) + "\n" for row in graph.neighbours]
    (read,) = load(f"{len(graph)} {len(graph.edges)}\n" + "".join(rows), "metis")
    assert (len(read), set(read.edges)) == (len(graph), set(graph.edges))


FORMATS = [names[0] for names in detection.NAMES.values()]
SCRAPS = [*'0123456789 \n\t,;"#%[]<>:~?-.eépc', "", "99999999999999999999", "\x85", "&#0;"]


@pytest.mark.thorough
@settings(max_examples=400)
@given(
    st.sampled_from([*PATHS, GRAPHML % "", "IheA@GUAo\n", ":Fa@x^\n"]),
    st.lists(st.tuples(st.integers(0, 120), st.integers(0, 5), st.sampled_from(SCRAPS))),
    st.sampled_from([None] * len(FORMATS) + FORMATS),
)
def test_a_damaged_file_gives_a_simple_graph_or_a_clear_error(text, edits, format):
    for start, length, scrap in edits:
        start %= len(text) + 1
        text = text[:start] + scrap + text[start + length :]
    with contextlib.suppress(InputError, LimitError), warnings.catch_warnings(action="ignore"):
        for graph in load(text, format):
            assert len(set(graph.names)) == len(graph)
            assert len(set(graph.edges)) == len(graph.edges)
            assert all(0 <= u < v < len(graph) for u, v in graph.edges)


@pytest.mark.parametrize(
    ("text", "layout", "edges"),
    [
        ("ash,elm\nelm,fir\n", {"header": True}, [("elm", "fir")]),
        ("3 1\n1 2\n", {"header": True}, [(1, 2)]),
        ("source,target\na,b\n", {"header": False}, [("source", "target"), ("a", "b")]),
        ("3 2\n1 2\n1 3\n", {"header": False}, [(3, 2), (1, 2), (1, 3)]),
        ("1 pp 2\n2 pp 3\n", {"columns": "1,3"}, [(1, 2), (2, 3)]),
        ("x,,a,b\ny,,b,c\n", {"columns": (3, 4)}, [("a", "b"), ("b", "c")]),
        ("km,left,right\n9,1,2\n", {"columns": ("left", "right")}, [(1, 2)]),
        ("#n\tin it\tby\n9\t1\t2\n", {"columns": "in it, by"}, [(1, 2)]),
        ("km,left,right\n9,a,b\n", {"columns": "2,3", "header": True}, [("a", "b")]),
        (",0,1,2\n0,7,8,9\n", {"columns": "0,2"}, [(7, 9)]),
    ],
)
def test_the_user_settles_a_doubt(text, layout, edges):
    assert shape(load(text, **layout)[0])[1] == named(*edges)[1]


@pytest.mark.parametrize(
    ("text", "columns", "reason"),
    [
        ("a,b\n1,2\n", "a,c", "no header with the columns 'a' and 'c'; its first row is 'a', 'b'"),
        ("1,2\n", "1,3", "line 1: expected the two ends"),
        ("1,2\n", "1,1", "two different"),
        ("p tw 2 1\n1 2\n", "1,2", "is no table"),
    ],
)
def test_bad_columns_are_refused(text, columns, reason):
    with pytest.raises(InputError, match=reason):
        load(text, columns=columns)


@pytest.mark.parametrize("heading", ["", "to,from\n", "# Directed\n# Nodes: 97 Edges: 1200\n"])
def test_the_short_cut_reads_what_the_general_reader_does(monkeypatch, heading):
    text = heading + "".join(f"{row * 31 % 97},{row * row % 89}\n" for row in range(1200))
    assert bulk.read_in_bulk(Document("text", text)) is not None
    (quick,) = load(text)
    monkeypatch.setattr(bulk, "LEAST_ROWS", 10**6)
    (general,) = load(text)
    assert (quick, quick.links, quick.directed) == (general, general.links, general.directed)


def test_counted_vertices_without_edges_are_kept():
    assert load("# Nodes: 4 Edges: 1\n0 2\n")[0].names == (0, 2, 1, 3)
    with pytest.warns(UserWarning, match="free numbers as names: 1"):
        assert load("# Nodes: 3 Edges: 1\n70 90\n")[0].names == (70, 90, 1)


@pytest.mark.parametrize(
    ("declared", "actual", "name"),
    [
        ("ISO-8859-2", "iso-8859-2", "Łódź"),
        ("windows-1250", "cp1250", "Šťastná"),  # Windows-1252 has no letter for the byte of ť.
        ("KOI8-R", "koi8-r", "Омск"),
        ("UTF-16", "utf-16", "Łódź"),
        ("UTF-16", "utf-8", "Łódź"),  # As .NET writes it.
        ("ISO-8859-1", "utf-8", "Łódź"),  # As an editor saves it again.
    ],
)
@pytest.mark.parametrize("root", ["graphml", "gexf"])
def test_xml_in_older_encodings_keeps_its_letters(tmp_path, declared, actual, name, root):
    text = GRAPHML.replace("?>", f' encoding="{declared}"?>') % f'<node id="{name}"/>'
    (tmp_path / "graph").write_bytes(text.replace("graphml", root).encode(actual))
    assert list(read_graph(tmp_path / "graph")) == ["a", name]


@pytest.mark.parametrize("declared", ["Shift_JIS", "no-such-encoding"])
def test_an_encoding_that_the_xml_parser_lacks_is_refused(tmp_path, declared):
    text = GRAPHML.replace("?>", f' encoding="{declared}"?>') % '<node id="東京"/>'
    (tmp_path / "graph").write_bytes(text.encode("shift-jis"))
    with pytest.raises(InputError, match=r"encoding.*save the file as UTF-8"):
        read_graph(tmp_path / "graph")


def test_awkward_files_do_what_their_notes_say(shared):
    warnings.filterwarnings("ignore", ".*'terminal'")
    for name, answer in json.loads((shared / "awkward" / "answers.json").read_text()).items():
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                graph = read_graph(shared / "awkward" / name)
            except InputError:
                assert "refuse" in answer["must"], name
                continue
        is_warned = "warn" in answer["must"] and any(", line " in str(w.message) for w in caught)
        sizes = len(graph), graph.size(), solve(graph, "dominating-set", "count").count
        expected = tuple(map(answer.get, ("vertices", "edges", "dominating_sets")))
        assert sizes == expected or is_warned, name


@pytest.mark.thorough
def test_the_connectivity_corpus_reads_as_published(shared):
    folder = shared / "corpus" / "connectivity"
    for name, answer in json.loads((folder / "answers.json").read_text()).items():
        (graph,) = load_graphs(folder / name)
        assert len(graph) == answer["vertices"], name
        if name.startswith("steiner"):
            assert max(map(len, graph.decomposition.bags.values())) > answer["width"], name
        if "terminals" in answer:
            marks = graph.vertex_values("terminal")
            assert list(compress(graph.names, marks)) == answer["terminals"]


def test_the_corpus_reads_with_its_published_sizes(shared):
    answers = json.loads((shared / "corpus" / "answers.json").read_text())
    files = {file.name: file for file in (shared / "corpus" / "formats").glob("*.*")}
    with pytest.raises(InputError, match="hypergraph"):
        load_graphs(files.pop("petersen_graph.hgr"))
    assert len(read_graphs(files["sr251256.g6"])) == 15
    with pytest.raises(InputError, match="holds 15 graphs"):
        read_graph(files["sr251256.g6"])
    for name, file in files.items():
        with warnings.catch_warnings(action="ignore"):
            by_name, by_content = load_graphs(file), load(file.read_text())
        assert by_name == by_content
        for graph in by_name:
            assert (len(graph), len(graph.edges)) == (answers[name]["n"], answers[name]["m"]), name


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("grid:3x4", nx.grid_2d_graph(3, 4)),
        ("torus:3x5", nx.grid_2d_graph(3, 5, periodic=True)),
        ("king:4x3", nx.strong_product(nx.path_graph(4), nx.path_graph(3))),
        ("path:5", nx.path_graph(5)),
        ("path:0", nx.Graph()),
        ("cycle:5", nx.cycle_graph(5)),
        ("petersen", nx.petersen_graph()),
    ],
)
def test_families_are_numbered_row_by_row(name, expected):
    assert nx.utils.graphs_equal(
        read_graph(name), nx.Graph(nx.convert_node_labels_to_integers(expected, 1, "sorted").edges)
    )


@pytest.mark.parametrize("name", ["grid", "grid:3", "path:-1", "cycle:2", "torus:2x5", "gird:3x3"])
def test_a_bad_family_is_an_input_error(name):
    with pytest.raises(InputError, match=name):
        load_graphs(name)


@pytest.mark.parametrize("mark", " \t,;")
def test_a_list_of_too_many_numbered_vertices_is_refused_unparsed(monkeypatch, mark):
    monkeypatch.setattr("treejoin.solver.model.graph.MAX_VERTICES", 6)
    monkeypatch.setattr("treejoin.solver.formats.tabular.edge_list.MAX_VERTICES", 6)
    at_the_limit = "source target\n1 2\n3 4\n5 6\n6 1\n".replace(" ", mark)
    assert load(at_the_limit, "edgelist")[0].names == (1, 2, 3, 4, 5, 6)
    monkeypatch.delattr("treejoin.solver.formats.tabular.edge_list.Sheet")
    with pytest.raises(LimitError, match="has 7 vertices"):
        load(f"{at_the_limit}6{mark}7\n", "edgelist")


def test_a_huge_family_is_refused():
    with pytest.raises(LimitError, match="1,000,000,000,000 vertices"):
        load_graphs("grid:1000000x1000000")


def test_any_networkx_graph_is_simplified_and_left_unchanged():
    given = nx.MultiDiGraph([(1, "a"), ("a", 1), (1, "a"), ((2, 3), (2, 3))])
    with pytest.warns(UserWarning) as caught:
        assert as_graph(given) == Graph((1, "a", (2, 3)), ((0, 1),))
    assert (len(caught), given.number_of_edges()) == (3, 4)
    with pytest.raises(InputError, match="got list"):
        as_graph([(1, 2)])


def test_counts_on_two_lines_are_no_lists_of_neighbours():
    (graph,) = load("4\n3\n0 1\n1 2\n2 3\n")
    assert (sorted(graph.names), len(graph.edges)) == ([0, 1, 2, 3], 3)


@pytest.mark.parametrize("title", ["Two graphs", "Graphs on 3 vertices", "Bw x"])
def test_a_title_above_graph6_is_skipped_with_a_warning(title, tmp_path):
    (path := tmp_path / "two.g6").write_text(f"{title}\nBw\nBg\n")
    with pytest.warns(UserWarning, match=f"line 1: skipped '{title}' as a title"):
        found = read_graphs(path)
    assert [graph.number_of_edges() for graph in found] == [3, 2]
