"""Certificates of format 2, and their checker against sympy."""

import json
from itertools import product

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from table_cases import FIBONACCI, METHODS

from treejoin.algebra import InputError, LimitError, compile_table
from treejoin.algebra.tables.checker import first_failure, parse_certificate
from treejoin.cli.main import main

COMPLEX = {
    "format": 2,
    "labels": ["1", "i"],
    "join": [[{"1": "1"}, {"i": "1"}], [{"i": "1"}, {"1": "-1"}]],
    "modulus": ["1", "0", "1"],
    "left": [[{"0": ["1"]}, {"0": ["0", "1"]}], [{"0": ["1"]}, {"0": ["0", "-1"]}]],
    "right": [[{"0": ["1"]}, {"0": ["0", "1"]}], [{"0": ["1"]}, {"0": ["0", "-1"]}]],
    "out": [[{"0": ["1/2"]}, {"0": ["0", "-1/2"]}], [{"0": ["1/2"]}, {"0": ["0", "1/2"]}]],
}
RING, W = sympy.ring("w", sympy.QQ)


def failure(certificate):
    return first_failure(parse_certificate(json.dumps(certificate)))


def polynomial(coefficients):
    return sum((sympy.Rational(c) * W**i for i, c in enumerate(coefficients)), RING.zero)


def valid_by_sympy(certificate):
    labels, modulus = certificate["labels"], polynomial(certificate["modulus"])
    for a, b, c in product(range(len(labels)), repeat=3):
        total = {0: -polynomial([certificate["join"][a][b].get(labels[c], 0)])}
        for rows in zip(*(certificate[side] for side in ("left", "right", "out")), strict=True):
            for (e, p), (f, q), (g, r) in product(
                *(rows[i][x].items() for i, x in enumerate((a, b, c)))
            ):
                exponent = int(e) + int(f) + int(g)
                total[exponent] = total.get(exponent, 0) + polynomial(p) * polynomial(
                    q
                ) * polynomial(r)
        if any(value % modulus for exponent, value in total.items() if exponent <= 0):
            return False
    return True


@pytest.mark.thorough
@pytest.mark.parametrize("name", METHODS)
def test_every_method_holds_in_characteristic_0(name):
    table, rank, _ = METHODS[name]
    certificate = compile_table(table).certificate(exact=True)
    assert (certificate["format"], len(certificate["left"])) == (2, rank)
    assert failure(certificate) is None
    assert len(table) > 5 or valid_by_sympy(certificate)


def test_a_table_with_coefficients_is_always_exact():
    assert valid_by_sympy(compile_table(FIBONACCI).certificate())


fractions = st.fractions(-4, 4, max_denominator=4).map(str)
polynomials = st.lists(fractions, max_size=5)


@pytest.mark.thorough
@given(polynomials, fractions, polynomials, polynomials, fractions, polynomials)
def test_the_checker_agrees_with_sympy(lower, constant, left, right, cell, error):
    """The third factor is made to fit wherever it can, and is then disturbed."""
    modulus = [constant, *lower, "1"]
    inverse, *_ = (polynomial(left) * polynomial(right) or W).gcdex(polynomial(modulus))
    for out in inverse, inverse + polynomial(modulus) * W, inverse + polynomial(error):
        out = [str(c) for c in (out * sympy.Rational(cell)).to_dense()[::-1]]
        certificate = {"format": 2, "labels": ["a"], "join": [[{"a": cell}]], "modulus": modulus}
        certificate |= {"left": [[{"2": left}]], "right": [[{"-3": right}]], "out": [[{"1": out}]]}
        assert (failure(certificate) is None) == valid_by_sympy(certificate)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"modulus": ["1/4", "0", "1"]},
            "cell (1, i) holds i, but for the result i the coefficient of x^0 is 1/4, not 1",
        ),
        ({"join": [[{"1": str(2**31)}, {}], [{}, {}]]}, "is 1, not 2147483648"),
        ({"out": [[{"-1": ["0", "2"]}, {}], [{}, {}]]}, "x^-1 is 2*w^1, not 0"),
        ({"modulus": ["1"]}, "monic"),
        ({"modulus": ["2", "0", "2"]}, "monic"),
    ],
)
def test_an_invalid_one_names_its_fault(change, message):
    assert failure(COMPLEX) is None
    assert message in failure(COMPLEX | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"modulus": ["1", "0", 1.0]}, "modulus must hold fractions"),
        ({"modulus": "1"}, "must be a list"),
        ({"join": [["1", "i"], ["i", "1"]]}, r"join\[0\]\[0\]"),
        ({"join": [[{"j": "1"}, {}], [{}, {}]]}, r"join\[0\]\[0\]"),
        ({"out": [[{}, {"0": ["1/0"]}], [{}, {}]]}, r"out\[0\]\[1\]"),
        ({"out": [[{}, {"0": ["1e999999999"]}], [{}, {}]]}, r"out\[0\]\[1\]"),
        ({"out": [[{}, {"0": 1}], [{}, {}]]}, r"out\[0\]\[1\]"),
    ],
)
def test_an_unreadable_one_names_the_place(change, message):
    with pytest.raises(InputError, match=message):
        failure(COMPLEX | change)


@pytest.mark.parametrize(
    "modulus",
    [
        ["1"] * 2000,
        ["9" * 5000, "1"],
        ["9" * 3000] * 1000 + ["1"],
        ["1/" + "9" * 3000] * 99 + ["1"],
    ],
)
def test_one_past_the_limits_is_refused(modulus):
    with pytest.raises(LimitError):
        failure(COMPLEX | {"modulus": modulus})


def test_the_commands(tmp_path, capsys):
    path = str(tmp_path / "c.json")
    assert main(["table", "0123 1230 2301 3012", "--certificate", path, "--exact"]) == 0
    assert json.loads((tmp_path / "c.json").read_text())["modulus"] == ["1", "0", "1"]
    assert main(["verify", path]) == 0
    assert "rank 4 for a 4×4 table, in characteristic 0" in capsys.readouterr().out
    assert main(["table", "01 10", "--exact"]) == 2
