"""Formulas for families. Run with the names of some parts, or with none for all."""

import json
from functools import partial

from measure import ROOT, report, run_parts, timed, warm_up

from treejoin.solver import Family, LimitError, formula, read_graph, solve

SHARED = ROOT.parent / "shared"
TEN_MINUTES = 600


def published():
    """Every entry of the shared list, against its terms."""
    if not SHARED.is_dir():
        print("published: skipped, as ../shared is absent")
        return
    for entry in json.loads((SHARED / "families/published.json").read_text()):
        family, problem = entry["family"], entry["problem"]
        family = family if isinstance(family, str) else Family(**family)
        problem = SHARED / "definitions/further" / problem if problem.endswith(".toml") else problem
        found, seconds = timed(partial(formula, family, problem, entry["query"]), 2)
        assert found.status == "proved"
        assert [str(found(n)) for n in range(entry["first"], 41)] == entry["terms"]
        yield report(entry["oeis"], f"{seconds:.2f} s", "10 s", seconds <= 10)


def beside_solve():
    """A formula, and one solve of the member from which its tables are periodic."""
    warm_up()
    cases = [(f"grid:{rows}xn", "dominating-set") for rows in (3, 5, 7, 9, 11, 13)]
    cases += [("petersen:n,2", "dominating-set"), ("cylinder:nx6", "dominating-set")]
    cases += [("cylinder:nx7", "roman-domination"), ("grid:5xn", "connected-dominating-set")]
    for family, problem in cases:
        found, seconds = timed(partial(formula, family, problem, "min"), 3)
        graph = read_graph(_member(family, n := found.periodic_from))
        result, once = timed(partial(solve, graph, problem, "min"), 3)
        assert result.optimum == found(n)
        figure = f"{seconds:.3f} s, {seconds / once:.2f}× a solve at n = {n}"
        yield report(f"{problem} on {family}", figure, "3×", seconds <= 3 * once)


def grids():
    """Domination, row by row, until ten minutes or the memory do not suffice."""
    yield from _until_refused("grid:{}xn", "dominating-set", 10, dict.fromkeys(range(14), 60))


def cylinders():
    yield from _until_refused("cylinder:nx{}", "roman-domination", 7, {7: TEN_MINUTES})


def _until_refused(name, problem, first, targets):
    warm_up()
    for rows in range(first, 30):
        task, target = f"{problem} on {name.format(rows)}", targets.get(rows)
        try:
            found, seconds = timed(
                partial(formula, name.format(rows), problem, time_limit=TEN_MINUTES)
            )
        except LimitError as error:
            yield report(task, str(error), "", target is None)
            return
        if found.status != "proved":
            yield report(task, f"unknown: {found.method}", "", False)
            continue
        met = seconds <= (target or TEN_MINUTES)
        yield report(
            task, f"{seconds:.1f} s, period {found.period}", f"{target} s" if target else "", met
        )


def _member(family, n):
    name, _, size = family.partition(":")
    return f"{name}:{size.replace('n', str(n))}"


if __name__ == "__main__":
    run_parts(published, beside_solve, grids, cylinders)
