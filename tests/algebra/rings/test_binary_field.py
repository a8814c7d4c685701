import os
import subprocess
import sys
from itertools import product

import galois
import numpy as np
import pytest

from treejoin.algebra.errors import InputError
from treejoin.algebra.packed.binary_join import CYCLE_TABLE, BinaryJoin, binary_join
from treejoin.algebra.rings.binary_field import GF_2_64, MODULUS
from treejoin.algebra.tables.table import JoinTable

CORNERS = [0, 1, 2, 0b11011, 1 << 63, (1 << 64) - 1, 0xF << 60, 0x1084210842108421]
DOMINATION = JoinTable("lr01", ["l---", "-r--", "--01", "--11"])


def random_elements(shape, seed=0):
    return np.random.default_rng(seed).integers(0, 1 << 64, shape, np.uint64)


@pytest.fixture(scope="module")
def products():
    """Rows a, b and a·b, where galois multiplies."""
    field = galois.GF(2**64, irreducible_poly=MODULUS, primitive_element=2, verify=False)
    pairs = [*product(CORNERS, repeat=2), *random_elements((200, 2)).tolist()]
    return np.array([(a, b, int(field(a) * field(b))) for a, b in pairs], np.uint64).T.copy()


def test_the_modulus_is_irreducible():
    assert galois.Poly(list(map(int, f"{MODULUS:b}"))).is_irreducible()


def test_multiplication_agrees_with_galois(products, arithmetic):
    a, b, expected = products
    assert GF_2_64.times(a, b).tolist() == expected.tolist()


@pytest.mark.thorough
def test_the_kernel_is_right_without_the_carryless_instruction(products, tmp_path):
    np.save(tmp_path / "products.npy", products)
    script = (
        "import numpy as np; from treejoin.algebra.kernels.binary_kernels import multiply;"
        "a, b, c = np.load('products.npy'); print((multiply(a, b) == c).all())"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=generic, capture_output=True, text=True
    )
    assert run.stdout == "True\n", run.stderr


@pytest.mark.parametrize("shapes", [((3, 1), (4,)), ((), (2, 2)), ((5,), (1,)), ((0, 2), (2,))])
def test_products_broadcast_and_leave_their_operands_alone(shapes, arithmetic):
    a, b = (random_elements(shape, seed) for seed, shape in enumerate(shapes))
    expected = np.frompyfunc(GF_2_64.mul, 2, 1)(a.astype(object), b.astype(object))
    for _ in range(2):
        assert GF_2_64.times(a, b).tolist() == expected.tolist()


def test_inverses_and_powers():
    for a in CORNERS[1:] + random_elements(20).tolist():
        assert GF_2_64.mul(a, GF_2_64.inverse(a)) == 1
        assert GF_2_64.power(a, 2**64 - 2) == GF_2_64.power(a, -1)
    with pytest.raises(ZeroDivisionError):
        GF_2_64.inverse(0)


@pytest.mark.parametrize("vertices", range(4))
@pytest.mark.parametrize("table", [CYCLE_TABLE, DOMINATION], ids=["cycle", "domination"])
def test_the_fast_join_is_the_defining_sum(table, vertices, arithmetic):
    f, g = (random_elements((4,) * vertices + (2,), seed) for seed in range(2))
    expected = np.zeros_like(f)
    for cells in product(list(table.triples()), repeat=vertices):
        a, b, c = (tuple(cell[i] for cell in cells) for i in range(3))
        expected[c] ^= GF_2_64.times(f[a], g[b])
    assert binary_join(table).join(f, g, vertices).tolist() == expected.tolist()


def test_only_the_cycle_table_needs_the_filter():
    assert binary_join(CYCLE_TABLE).passes(5) == 11
    assert binary_join(DOMINATION).passes(5) == 1


def test_points_that_give_another_product_are_refused():
    vandermonde = [[GF_2_64.power(x, i) for i in range(4)] for x in range(4)]
    with pytest.raises(InputError, match="do not give"):
        BinaryJoin(CYCLE_TABLE, vandermonde, [0, 1, 2, 1])
    with pytest.raises(InputError, match="tell the labels apart"):
        binary_join(JoinTable("01", ["01", "1-"]))
