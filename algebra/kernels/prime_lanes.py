"""Vector arithmetic in which each lane has a separate prime, for use inside numba kernels.

`moduli` has a row of primes and then a row of their inverses modulo 2^32. Residues are in
Montgomery form: x is held as x·2^32.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from llvmlite import ir

from .lanes import Emitter, operation

GROUP = 4
"""The lanes in a short vector. Rows are short when tables are large, so padding must stay small."""


def _operations(width: int) -> tuple[Any, Any]:
    """out += a and out += a·b, on so many lanes."""
    narrow, wide = ir.VectorType(ir.IntType(32), width), ir.VectorType(ir.IntType(64), width // 2)
    shift, lower = (ir.Constant(wide, [c] * (width // 2)) for c in (32, 2**32 - 1))
    upper_halves = [lane + 1 if lane % 2 == 0 else lane + width for lane in range(width)]

    def add(v: Emitter, out: Any, to: Any, a: Any, at: Any, moduli: Any, lane: Any) -> None:
        p = v.load(moduli, lane, width)
        v.store(v.add(v.load(out, to, width), v.load(a, at, width), p), out, to)

    def add_product(v: Emitter, out: Any, to: Any, *operands: Any) -> None:
        """a·b and q·p agree in their lower 32 bits, so the upper halves differ by a·b / 2^32."""
        a, i, b, j, moduli, lane, lanes = operands
        build = v.builder
        p, inverse = v.load(moduli, lane, width), v.load(moduli, build.add(lane, lanes), width)
        words = [
            build.bitcast(x, wide) for x in (v.load(a, i, width), v.load(b, j, width), p, inverse)
        ]
        differences = []
        # The even lanes and then the odd ones, each in the lower half of a 64-bit word.
        for half in (partial(build.and_, rhs=lower), partial(build.lshr, rhs=shift)):
            x, y, prime, reciprocal = map(half, words)
            product = build.mul(x, y)
            q = build.and_(build.mul(build.and_(product, lower), reciprocal), lower)
            differences.append(build.bitcast(build.sub(product, build.mul(q, prime)), narrow))
        signed = v.shuffle(differences[0], differences[1], upper_halves)
        v.store(v.add(v.load(out, to, width), v.smaller(signed, build.add(signed, p)), p), out, to)

    return operation(add), operation(add_product)


add_group, add_product_group = _operations(GROUP)
add_two_groups, add_product_two_groups = _operations(2 * GROUP)
