"""Each claim about the engine holds, needs the engine, and catches a fault in its part."""

import multiprocessing

import faults
import pytest

from treejoin.solver.contraction.contract import Contraction
from treejoin.solver.contraction.small import Elimination

CLAIMS = {name: found for name, found in faults.CLAIMS.items() if found.heading.family == "engine"}

PACKED, LABELS, ENGINE = "algebra.packed", "solver.keys.labels", "solver.engine"
FAULTS = {
    "a kernel": ("sizes", f"{PACKED}.sizes:_min_plus", "max(x, y) < limit", "x < limit"),
    "the trie": ("direct-steps", f"{LABELS}.trie:build_trie", "else rows[at]", "else at"),
    "regrouping": (
        "direct-steps",
        f"{ENGINE}.step:Stepper._regroup",
        "if entries.split.isdisjoint(touched) and",
        "if",
    ),
    "slicing": ("direct-steps", "solver.contraction.job:Job._sliced", "== kept", ">= kept"),
    "a boundary that starts twice": (
        "gluing",
        "solver.plan.leaves:Leaves.__init__",
        "= False, network.degrees[boundary] + 1",
        "= True, network.degrees[boundary] + 2",
    ),
    "the dense join": (
        "fast-steps",
        f"{LABELS}.keys:LabelKeys.dense",
        "left_rest[:, None] | right_rest",
        "right_rest[:, None] | left_rest",
    ),
    "dominance rules": (
        "pruning",
        f"{LABELS}.dominance_rules:_least_costs",
        "np.maximum(",
        "np.minimum(",
    ),
    "the dominance kernel": (
        "pruning",
        f"{LABELS}.dominance:_drop_dominated",
        "rules[rule, _MARGIN]",
        "rules[rule, _MARGIN] - 1",
    ),
    "the upper bound": (
        "bounds",
        "solver.bounds.filter:BoundFilter.within_bound",
        "<= most",
        "< most",
    ),
    "a small network's weights": (
        "small-networks",
        "solver.contraction.small:_factor",
        "weight * choice.size",
        "choice.size",
    ),
    "the random point": (
        "cancellation",
        "solver.cutcount.cancellation:random_point",
        "[drawn[copy.variable] for copy in copies]",
        "drawn",
    ),
    "the binary join": (
        "binary-join",
        f"{PACKED}.binary_join:BinaryJoin.passes",
        "self.error_degree * vertices + 1",
        "self.error_degree + 1",
    ),
}
MORE_FAULTS = {
    "a table without its counts": (
        "gluing",
        "solver.contraction.contract:BoundaryTable.factor",
        "coefficient=count",
        "coefficient=1",
    ),
    "stale counts": (
        "counted-sizes",
        f"{PACKED}.sizes:CountedSizes.add_products",
        "counts[o[sizes < least[o]]] = 0",
        "pass",
    ),
    "too few primes": (
        "counts",
        f"{PACKED}.dense:DenseJoin._bound",
        "int(f.max()) * int(g.max()) * pairs",
        "pairs",
    ),
    "a lost degree": (
        "totals",
        f"{ENGINE}.degrees:ByDegree.values",
        "sizes, degrees",
        "sizes, 0 * degrees",
    ),
    "a term too many": ("polynomial", f"{PACKED}.elements:Polynomial.join_dense", "self.best", "9"),
    "the last lanes": (
        "residues",
        f"{PACKED}.residue_kernels:_add_product_row",
        "while lane < lanes",
        "while lane < GROUP",
    ),
    "shifted sizes": (
        "spectra",
        f"{PACKED}.residues:Spectra.powers",
        "exponents %",
        "-exponents %",
    ),
    "a lost tie": (
        "leading",
        f"{PACKED}.residue_kernels:add_leading_products",
        "size > out_sizes[last, 0]",
        "size >= out_sizes[last, 0]",
    ),
    "a limit that lies": (
        "binary-series",
        f"{PACKED}.series_kernel:add_products",
        "limit = min(limit, b_limit + a_lowest)",
        "pass",
    ),
    "the walk of the trie": (
        "direct-steps",
        f"{LABELS}.trie:_walk",
        "way + outcome * stride",
        "outcome * stride",
    ),
    "compiled circuits": (
        "direct-steps",
        f"{LABELS}.rules:partners",
        " + outcome * per_final",
        "",
    ),
    "scattered blocks": (
        "spectra",
        f"{ENGINE}.entries:_scatter",
        "origin[row, word]",
        "origin[row, 0]",
    ),
    "block groups": (
        "direct-steps",
        f"{ENGINE}.entries:Entries.run_pending",
        "offset ^ members[0][1]",
        "offset",
    ),
    "pending steps": (
        "direct-steps",
        f"{ENGINE}.step:Stepper._can_wait",
        "result.split.isdisjoint(following.touched)",
        "True",
    ),
    "adjoints of a circuit": (
        "transposed-steps",
        f"{ENGINE}.marginals:_Transposed.circuit",
        "circuit.gates[:, ::-1]",
        "circuit.gates",
    ),
    "adjoints of a step": (
        "transposed-steps",
        f"{ENGINE}.marginals:_Transposed._join",
        "if right_wanted or final_weights",
        "if final_weights",
    ),
    "rules in a circle": (
        "pruning",
        f"{LABELS}.dominance_rules:_acyclic",
        "~np.where(same, inner.T, outer.T)",
        "True",
    ),
    "harmful new edges": (
        "pruning",
        f"{LABELS}.dominance_rules:_with_new_edges",
        "<= 0)",
        "<= np.inf)",
    ),
    "a weight's sign": (
        "pruning",
        f"{LABELS}.dominance_rules:_least_costs",
        "sign * s for",
        "s for",
    ),
    "ties pruned": ("strict-pruning", f"{LABELS}.dominance:Dominance._margins", "self.strict", "0"),
    "a beam's cut": (
        "bounds",
        "solver.bounds.filter:BoundFilter.within_width",
        "= True",
        "= False",
    ),
    "a waiting table's slack": (
        "bounds",
        "solver.bounds.filter:BoundFilter.note",
        "b).min()",
        "b).max()",
    ),
    "a lost grade": (
        "bounds",
        "solver.bounds.filter:BoundFilter.graded",
        ">= floors[at]",
        "> floors[at]",
    ),
    "a sibling's multipliers": (
        "bounds",
        "solver.bounds.lagrangian:VertexSubproblem.without",
        "self.before[begin]",
        "self.before[0]",
    ),
    "one random value": (
        "cancellation",
        "solver.cutcount.cancellation:random_point",
        "[random.getrandbits(BITS) for _ in copies]",
        "[random.getrandbits(BITS)] * len(copies)",
    ),
    "a marker on the right": (
        "cancellation",
        "solver.cutcount.rewrite:_placements",
        " if not mark)",
        ")",
    ),
    "a forest's uncounted links": (
        "cancellation",
        "solver.cutcount.rewrite:_copies",
        "choice.link or (",
        "(",
    ),
    "sides that meet": (
        "cancellation",
        "solver.cutcount.sides:_with_copies",
        ' or sides == {"left", "right"}',
        "",
    ),
    "pruned cuts": (
        "cancellation",
        "solver.contraction.job:Job.start",
        "self.question",
        "self.question._replace(counts=False)",
    ),
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_holds_and_names_its_engine(name):
    verdict = CLAIMS[name].check()
    assert verdict.status == "proved", repr(verdict)
    assert "default engine" in verdict.scope or "Cut&Count engine" in verdict.scope


@pytest.mark.thorough
@pytest.mark.parametrize("name", CLAIMS)
def test_no_claim_holds_without_the_engine(name, monkeypatch):
    monkeypatch.setattr(Contraction, "table", lambda _: 1 / 0)
    if name == "engine:small-networks":
        monkeypatch.setattr(Elimination, "outcome", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        CLAIMS[name].check()


@pytest.mark.thorough
@pytest.mark.parametrize(
    "fault", [*FAULTS, *(pytest.param(fault, marks=pytest.mark.slow) for fault in MORE_FAULTS)]
)
def test_a_planted_fault_refutes_its_claim(fault):
    claim, *change = (FAULTS | MORE_FAULTS)[fault]
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        status = pool.apply_async(faults.status_with_fault, (f"engine:{claim}", *change))
        assert status.get(300) == "refuted"
