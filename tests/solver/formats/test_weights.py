import contextlib
import io
from fractions import Fraction
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treejoin.algebra.errors import InputError, LimitError
from treejoin.solver.formats import read_weights
from treejoin.solver.model.graph import Graph

GRAPH = Graph((1, 2, "New York", "#tag"), ((0, 1), (1, 2)))


def read(text, graph=GRAPH):
    with patch("sys.stdin", io.StringIO(text)):
        return read_weights("-", graph)


@pytest.mark.parametrize(
    "text",
    [
        '1 0.1\n"New York" -7/2\n#tag 1e30\n2 1 +3\n',
        "# prices\nvertex,weight\n1,0.1\nNew York,-3.5\n#tag,1e30\n1,2,3\n1,.10\n",
        "Prices\n\nu;v;weight\n1;0,1;\nNew York;−3,5;\n#tag;1E+30;\n1;2;3\n",
        "1\t1/10\nNew York\t-3.5\n#tag\t1e30  \n2\t1\t3\n",
        '1 0,1\n"New York" -3,5\n#tag 1e30\n2 1 3,0\n',
    ],
)
def test_weights_are_exact(text):
    assert read(text) == ({0: Fraction(1, 10), 2: Fraction(-7, 2), 3: 10**30}, {(0, 1): 3})


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("9 1\n", "line 1: the graph has no vertex '9'"),
        ("1 1\nParis 1\n", "line 2: the graph has no vertex 'Paris'"),
        ("1 #tag 1\n", "no edge '1' '#tag'"),
        ("1 2 3\n2 1 4\n", "line 2: '2' '1' already has the weight 3"),
        ("1 nan\n", "line 1: expected a weight"),
        ("1 1/0\n", "divides by zero"),
        ("1;1,234\n", "ambiguous: write 1234 or 1.2340"),
        ("1;1.200\n2;0,5\n", "line 1: the weight 1.200 is ambiguous: write 1200 or 1.2000"),
        ("1 1\n2\n", "line 2: expected `VERTEX WEIGHT`"),
        ("1,2,\n", "line 1: the edge '1' '2' has a blank weight"),
        ("1,2,\n2,New York,5\n", "line 1: the edge '1' '2' has a blank weight"),
        ("1 2 #N/A\n", "line 1: expected a weight .* found '#N/A'"),
        ("1 5\n#N/A 2\n", "line 2: the graph has no vertex '#N/A'"),
        ("some words\n", "has no line"),
        ("", "has no line"),
        ("site,weight\nParis,n/a\n1,2\n", "line 2: the graph has no vertex 'Paris'"),
        ("id,x,y\n1,5,6\n", "several columns could hold the weight; give one the title 'weight'"),
        ("id,weight,note\n1,,a\n", "line 2: expected a weight"),
        ("node,next,weight\n1,2,5\n2,Paris,5\n", "line 3: the graph has no vertex 'Paris'"),
    ],
)
def test_a_bad_line_is_named(text, reason):
    with pytest.raises(InputError, match=reason):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "weight,vertex\n2,1\n.5,New York\n",
        "Prices\ncost,site\n2,1\n50%,New York\n",
        "site,weight,remarks\n1,2,checked\nNew York,0.5,checked\n",
        "node,score\n1,2\nNew York,1/2\n",
        "score,node\n2,1\n1/2,New York\n",
        "Id,Label,Weight,Note\n1,Ash,2,\nNew York,Elm,0.5,big\n",
        "Id,Label,Score\n1,1,2\nNew York,New York,0.5\n",
        ",name,weight\n0,1,2\n1,New York,0.5\n",
        "id,label,weight\n7,1,2\n8,New York,0.5\n",
    ],
)
def test_a_header_picks_the_columns_of_vertices(text):
    assert read(text) == ({0: 2, 2: Fraction(1, 2)}, {})


@pytest.mark.parametrize(
    "text",
    [
        "id,weight,source,target\n1,5,1,2\n",
        "km,from,to\n5,2,1\n",
        "node,neighbour,weight,note\n1,2,5,x\n",
        "vertex vertex weight\n1 2 5\n",
        "weight,this,that\n5,1,2\n",
        "left,right,km\n1,2,5\n",
    ],
)
def test_a_header_picks_the_columns_of_edges(text):
    assert read(text) == ({}, {(0, 1): 5})


def test_three_decimals_are_read_where_nothing_suggests_thousands():
    assert read("1,1.200\n2,0.5\n") == ({0: Fraction(6, 5), 1: Fraction(1, 2)}, {})
    assert read("1;1.2000\n2;0,500\n") == ({0: Fraction(6, 5), 1: Fraction(1, 2)}, {})


def test_a_name_that_two_vertices_share_is_refused():
    with pytest.raises(InputError, match="several vertices"):
        read("1 5\n", Graph((1, "1"), ()))


def test_a_huge_exponent_is_refused():
    with pytest.raises(LimitError, match="line 1"):
        read("1 1e999999999999\n")


@settings(max_examples=300)
@given(st.text('1122  \n\n\t,;"./-e#0x', max_size=14))
def test_any_text_gives_weights_or_a_clear_error(text):
    with contextlib.suppress(InputError, LimitError):
        vertices, edges = read(text)
        assert vertices.keys() <= {0, 1} and edges.keys() <= {(0, 1)}


def test_a_padded_vertex_row_is_read_unless_it_could_be_an_edge():
    assert read("1,,2\n1,2,5\n") == ({0: 2}, {(0, 1): 5})
    assert read("1,2,\n2,7,\n") == ({0: 2, 1: 7}, {})
    with pytest.warns(UserWarning, match="line 1: read as vertex '1'"):
        assert read("1,3,\n1,2,5\n", Graph((1, 2, 3), [(0, 1)])) == ({0: 3}, {(0, 1): 5})
