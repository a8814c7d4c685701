import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treejoin.algebra.errors import InputError, LimitError
from treejoin.solver.problems import sigma_rho
from treejoin.solver.problems.counters import Counter

HORIZON = 200
numbers = st.integers(0, 7)
# Each term, with the numbers below HORIZON that it means.
terms = st.one_of(
    numbers.map(lambda n: (f"{n}..{n}", range(n, n + 1))),
    numbers.map(lambda n: (f"{n}..", range(n, HORIZON))),
    st.builds(lambda n, k: (f"{n}..{n + k}", range(n, n + k + 1)), numbers, numbers),
    st.builds(lambda n, m: (f"{n} mod {m}", range(n % m, HORIZON, m)), numbers, st.integers(1, 4)),
    st.sampled_from([("none", ()), ("even", range(0, HORIZON, 2)), ("odd", range(1, HORIZON, 2))]),
)
sets = st.lists(terms, min_size=1, max_size=3).map(
    lambda found: (",".join(text for text, _ in found), {n for _, run in found for n in run})
)


def members(counter):
    states = {n: counter.state(n) for n in range(HORIZON)}
    return {n for n, state in states.items() if state is not None and counter.members[state]}


@given(sets)
def test_a_counter_decides_its_set_with_the_fewest_states(case):
    text, meant = case
    counter = Counter.of(text)
    assert members(counter) == meant
    # Myhill–Nerode: a state for each different future, except the future with no member.
    futures = {tuple(n + k in meant for k in range(100)) for n in range(100)}
    assert len(counter) == sum(map(any, futures))
    assert Counter.of(str(counter)) == counter


@pytest.mark.parametrize(
    ("given_set", "meant"),
    [
        ("0", {0}),
        (" 0 , 1 ", {0, 1}),
        ("{0,1}", {0, 1}),
        ("{}", set()),
        ("ALL", set(range(HORIZON))),
        ("0,2..", set(range(HORIZON)) - {1}),
        ("1 mod 3,0", {0, *range(1, HORIZON, 3)}),
        ("0..1000,all", set(range(HORIZON))),
        (3, {3}),
        (np.int64(3), {3}),
        (range(1, 6, 2), {1, 3, 5}),
        ([2, 0, 2], {0, 2}),
        (np.arange(2), {0, 1}),
        (set(), set()),
    ],
    ids=repr,
)
def test_ways_to_write_a_set(given_set, meant):
    assert members(Counter.of(given_set)) == meant


@pytest.mark.parametrize(
    "bad",
    [
        "",
        "1,",
        "-1",
        "1.5",
        "1...",
        "..3",
        "3..1",
        "1 mod 0",
        "0,1 mod 3",
        "١",
        -1,
        1.0,
        True,
        None,
        b"1",
        {0: 1},
    ],
    ids=repr,
)
def test_what_is_no_set_is_refused_with_its_side(bad):
    with pytest.raises(InputError, match=r"^rho: "):
        sigma_rho("all", bad)


@pytest.mark.parametrize(
    "huge",
    ["0..1000000", "300..", "1 mod 1000", "9" * 5000, range(10**18), 10**30, "0..255"],
    ids=lambda huge: repr(huge)[:20],
)
def test_a_set_past_the_limit_is_refused(huge):
    with pytest.raises(LimitError, match="256"):
        sigma_rho("all", huge)


@given(st.text("0123456789.,{} -modalnev", max_size=12))
def test_any_text_is_a_set_or_a_clear_error(text):
    try:
        counter = Counter.of(text)
    except (InputError, LimitError) as error:
        assert repr(text) in str(error) or "limit" in str(error)
    else:
        assert Counter.of(str(counter)) == counter


def test_labels_count_neighbours_on_each_side():
    assert sigma_rho("odd", "2..").table.labels == ("in_0", "in_1", "out_0", "out_1", "out_2")
    assert sigma_rho("none", "0").table.labels == ("out_0",)
    assert sigma_rho("none", "none").table.labels == ()
