from itertools import count, product

import pytest
from hypothesis import given
from table_cases import DOMINATION, ROCK_PAPER_SCISSORS, partial_tables

from treejoin.algebra import MIN_PLUS, InputError, JoinTable, LimitError, compile_table


@given(partial_tables(4))
def test_laws_agree_with_their_definitions_and_name_real_counterexamples(table):
    def times(a, b):
        return None if a is None or b is None else table[a, b]

    pairs = [(a, b) for a, b in product(table.labels, repeat=2) if times(a, b) != times(b, a)]
    triples = [
        (a, b, c)
        for a, b, c in product(table.labels, repeat=3)
        if times(times(a, b), c) != times(a, times(b, c))
    ]
    assert table.commutativity_failure() == next(iter(pairs), None)
    assert table.associativity_failure() == next(iter(triples), None)
    assert len(table.broken_laws()) == bool(pairs) + bool(triples)


def test_a_broken_law_is_spelled_out():
    assert ROCK_PAPER_SCISSORS.broken_laws() == ["not associative: (0∘1)∘2 is 2, but 0∘(1∘2) is 0"]


def test_a_product_joins_side_by_side():
    table = DOMINATION * JoinTable.from_operation(range(2), max)
    assert table[("1", 0), ("2", 1)] == ("2", 1)
    assert table[("0", 0), ("2", 1)] is None


def test_the_definition_runs_in_a_semiring():
    union = JoinTable.from_operation(range(2), max)
    assert union.join([5, 1], [2, 7], MIN_PLUS).tolist() == [7, 3]


@pytest.mark.parametrize(
    ("labels", "rows", "message"),
    [
        ("aa", ["aa", "aa"], "'a' is listed twice"),
        ("ab", ["ab"], "needs 2 rows"),
        ("ab", ["ab", "b"], "row of 'b' needs 2 entries"),
        ("ab", ["ab", "bc"], "row 'b', column 'b' holds 'c'"),
        ([None], [[None]], "None cannot be a label"),
        ([[1]], [[None]], "cannot be a label"),
        (3, [], "must be a list"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(labels, rows, message):
    with pytest.raises(InputError, match=message):
        JoinTable(labels, rows)


def test_endless_labels_are_refused():
    with pytest.raises(LimitError, match="256"):
        JoinTable.from_operation(count(), max)


def test_labels_stay_text_in_every_format():
    table = JoinTable.from_operation(["<b>", "$x_1$", "[50%]\\"], max)
    for html in table._repr_html_(), compile_table(table)._repr_html_():
        assert "<b>" not in html
        assert "&lt;b&gt;" in html
    assert table.to_latex().splitlines()[:2] == [
        r"\begin{tabular}{c|ccc}",
        r"  $\circ$ & \textless{}b\textgreater{} & \$x\_1\$ & {[}50\%]\textbackslash{} \\ \hline",
    ]


def test_labels_that_print_alike_are_told_apart():
    table = JoinTable.from_operation([1, "1", "-"], lambda a, b: a if a == b else None)
    assert compile_table(table).certificate()["labels"] == ["0:1", "1:1", "2:-"]


def test_repr_is_the_constructor_call():
    assert repr(JoinTable.parse("01 1-")) == "JoinTable(['0', '1'], [['0', '1'], ['1', None]])"


@pytest.mark.parametrize("row", [{"a": "b", "b": "a"}, {"a", "b"}, ["a", (["b"],)]])
def test_a_row_is_a_list_of_labels(row):
    with pytest.raises(InputError, match="row"):
        JoinTable("ab", [row, "ab"])


@pytest.mark.parametrize("key", ["01", 0, ("0",), (["0"], "1")])
def test_a_cell_is_named_by_two_labels(key):
    with pytest.raises(InputError, match="labels"):
        JoinTable.parse("01 1-")[key]
