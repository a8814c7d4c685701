"""Each claim about connectivity holds, and a planted fault refutes it."""

import multiprocessing

import faults
import pytest

TABLE = "solver.textbook.tables.partitions:PartitionTable"
KEYS = "solver.keys.partitions"
FAULTS = {
    "a filter on unions": ("connectivity:union", f"{TABLE}.product", "self.acyclic", "True"),
    "meet for join": ("connectivity:union", f"{TABLE}._join", "lattice.join", "lattice.meet"),
    "no filter": ("connectivity:forests", f"{TABLE}.product", "self.acyclic", "False"),
    "ranks that need not add": ("connectivity:forests", f"{TABLE}._join", "!=", "<"),
    "a vertex that saturates early": (
        "engine:partitions",
        f"{KEYS}.roles:_roles",
        "committed & ~saturated, saturated)",
        "committed & ~linked, linked)",
    ),
    "a saturated vertex that prunes its entry": (
        "engine:partitions",
        f"{KEYS}.layout:_transitions",
        "roles.open",
        "roles.inside",
    ),
    "ties that are dropped": (
        "engine:representatives",
        f"{KEYS}.keys:PartitionKeys.undominated",
        "self.question.counts",
        "False",
    ),
    "the dearest first": (
        "engine:representatives",
        f"{KEYS}.representatives:representatives",
        "(sizes - sizes.min())",
        "(sizes.max() - sizes)",
    ),
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", sorted({claim for claim, *_ in FAULTS.values()}))
def test_the_claim_holds(name):
    assert faults.CLAIMS[name].check().status == "proved"


@pytest.mark.thorough
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_refutes_its_claim(fault):
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        assert pool.apply_async(faults.status_with_fault, FAULTS[fault]).get(300) == "refuted"
