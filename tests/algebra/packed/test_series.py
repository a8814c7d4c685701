from collections import defaultdict
from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treejoin.algebra.packed import series, series_kernel
from treejoin.algebra.rings.binary_field import GF_2_64

MARKERS = 2
# Few sizes and coefficients, so that terms often cancel.
monomials = st.tuples(
    st.integers(0, MARKERS - 1), st.integers(-2, 3), st.sampled_from([1, 1, 2, 2**63 + 5])
)
expressions = st.recursive(
    monomials,
    lambda inner: st.lists(st.tuples(inner, inner), min_size=1, max_size=4),
    max_leaves=40,
)
"""A monomial, or a list of pairs that stands for the sum of their products."""


def exact(expression):
    if isinstance(expression, tuple):
        return {expression[:2]: expression[2]}
    total = defaultdict(int)
    for a, b in expression:
        for (m, s), x in exact(a).items():
            for (n, t), y in exact(b).items():
                total[m + n, s + t] ^= GF_2_64.mul(x, y)
    return {grade: value for grade, value in total.items() if value and grade[0] < MARKERS}


def truncated(expression, terms, add_products):
    out = series.zeros((1, MARKERS), terms)
    if isinstance(expression, tuple):
        markers, size, coefficient = expression
        series.sizes(out)[0, markers, 0] = size
        series.coefficients(out)[0, markers, 0] = coefficient
        return out
    a, b = (
        np.concatenate([truncated(pair[side], terms, add_products) for pair in expression])
        for side in range(2)
    )
    rows = np.arange(len(expression))
    add_products(out, rows * 0, a, rows, b, rows)
    return out


@pytest.mark.thorough
@settings(max_examples=150)
@given(st.lists(expressions, min_size=1, max_size=4), st.sampled_from([1, 2, 3, 64]))
def test_a_series_is_exact_below_its_limit(factors, terms):
    expression = reduce(lambda a, b: [(a, b), (a, (0, 1, 1)), ((0, 0, 1), b)], factors)
    result = truncated(expression, terms, series.add_products)[0]
    limits, known = series.limits(result), series.known(result)
    grades = zip(known.nonzero()[0].tolist(), series.sizes(result)[known].tolist(), strict=True)
    found = dict(zip(grades, series.coefficients(result)[known].tolist(), strict=True))
    assert found == {(m, s): c for (m, s), c in exact(expression).items() if s < limits[m]}
    assert terms < 64 or (limits == series.NEVER).all()
    assert (truncated(expression, terms, series_kernel.add_products)[0] == result).all()
