from contextlib import suppress

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from table_cases import partial_tables

from treejoin.algebra import InputError, JoinTable, LimitError

EXPECTED = JoinTable(["free", "used"], [["free", "used"], ["used", None]])
CSV = ",free,used\nfree,free,used\nused,used,\n"


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        CSV.replace(",", ";"),
        CSV.replace(",", "\t"),
        CSV.replace(",", " , ").replace("\n", "  \n\n"),
        "Matching, as used in 2024\n,,\n" + CSV + ",,\n",
        "```csv\n,free,,used\nfree,free,,used\nused,used,,\n```",
        "sep=;\n" + CSV.replace(",", ";"),
        ",,free,used,\n,free,free,used,\n,used,used,,\n",
        '"join","free","used"\n"used","used","-"\n"free","free","used"',
        "free,used\nfree,free,used\nused,used,-",
        "free used\nfree free used\nused used -",
        "A title\n∘    | free used\n-----+----------\nfree | free used\nused | used –",
        "|  | free | used |\n|---|:---:|---|\n| free | free | used |\n| used | used |  |",
    ],
)
def test_every_spelling_of_a_grid_gives_one_table(text):
    assert JoinTable.parse(text) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_from_windows(tmp_path, encoding):
    (tmp_path / "t.csv").write_bytes(CSV.replace("\n", "\r\n").encode(encoding))
    assert JoinTable.read(tmp_path / "t.csv") == EXPECTED


@pytest.mark.parametrize(
    "text", ["01 1-", "01\n1-\n", "0 1\n0 0 1\n1 1 -", "\t0\t1\n0\t0\t1\n1\t1\t"]
)
def test_digits_as_rows_and_as_a_grid(text):
    assert JoinTable.parse(text) == JoinTable("01", ["01", "1-"])


def test_a_label_may_hold_the_other_delimiters():
    table = JoinTable.parse("(0,0) (0,1)\n(0,0) (0,0) (0,1)\n(0,1) (0,1) -")
    assert table.labels == ("(0,0)", "(0,1)")


@pytest.mark.thorough
@given(partial_tables(4), st.lists(st.text('ab01,;"$ é#', min_size=1), min_size=4, unique=True))
def test_a_printed_table_reads_back(table, names):
    assume(len(table) and all(name == name.strip() and "  " not in name for name in names))
    rows = [[None if c is None else names[c] for c in row] for row in table.cells]
    table = JoinTable(names[: len(table)], rows)
    assert JoinTable.parse(str(table)) == table


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("012 12- 2-", "row 2 is '2-'"),
        ("01 12", "row '1', column '1' holds '2'"),
        (",a,b\na,a,b", "'b' on line 1 has no row"),
        (",a,b\na,a,b\nb,b", "line 3 needs 2 entries"),
        (",a,b\na,a,b\nb,b,b,b", "line 3 needs 2 entries"),
        (",a,b\na,a,b\nb,b,c", "line 3, column 'b': 'c' is not a label"),
        (",a,b\na,a,b\na,a,b", "line 3 is a second row"),
        (",a,a\na,a,a", "'a' twice"),
        (",a,b\na,a,b\nc,b,b", "line 3 begins with 'c'"),
        (",A,B\na,b,\nb,b,", "line 2 begins with 'a'"),
        ("0 1 2\n1 1 2\n2 2 2", "or the row of the label 0"),
    ],
)
def test_a_bad_grid_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        JoinTable.parse(text)


def test_too_many_labels_are_past_the_limit():
    labels = [f"l{i}" for i in range(300)]
    rows = [f"{label}{',' * 300}" for label in labels]
    for text in "\n".join([",".join(["", *labels]), *rows]), "a,b\n" * 10**5:
        with pytest.raises(LimitError, match="256"):
            JoinTable.parse(text)


@settings(max_examples=400)
@given(st.text('01ab-,;|" \t\n\r') | st.text())
def test_any_text_gives_a_table_or_a_clear_error(text):
    with suppress(InputError):
        table = JoinTable.parse(text)
        assert len(table.cells) == len(table.labels) > 0


@pytest.mark.parametrize("rule", ["|-|-|-|", "| - | :-: | -: |"])
def test_markdown_with_its_shortest_rule(rule):
    assert JoinTable.parse(f"| |a|b|\n{rule}\n|a|a|b|\n|b|b||").cells == ((0, 1), (1, None))


def test_a_tab_separated_grid_of_digits_may_have_an_empty_row():
    assert JoinTable.parse("\t0\t1\n0\t0\t1\n1\t\t\n") == JoinTable.parse("01 --")
