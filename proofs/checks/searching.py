"""Look for a counterexample with Hypothesis. Finding none proves nothing."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from random import Random
from typing import TYPE_CHECKING, Any

from ..core.evidence import long_integers
from ..core.truth import truth
from ..core.verdict import Verdict

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

METHOD = "Hypothesis search"


@long_integers()
def search(
    holds: Callable[..., Any], *strategies: SearchStrategy[Any], examples: int = 200
) -> Verdict:
    """Try `holds` on values from Hypothesis strategies. The verdict is never "proved".

    The counterexample is the list of arguments, shrunk. The search is seeded.

    >>> from hypothesis.strategies import integers
    >>> search(lambda a, b: a + b >= a, integers(), integers()).counterexample
    [0, -1]
    """
    from hypothesis import HealthCheck, Phase, errors, find, settings
    from hypothesis.strategies import tuples

    tried = passed = 0

    def fails(arguments: tuple[Any, ...]) -> bool:
        nonlocal tried, passed
        tried += 1
        answer = truth(holds(*deepcopy(arguments)))
        passed += answer is True
        return answer is False

    rules = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=[
            HealthCheck.too_slow,
            HealthCheck.data_too_large,
            HealthCheck.large_base_example,
        ],
    )
    try:
        found = find(tuples(*strategies), fails, settings=rules, random=Random(0))
    except errors.NoSuchExample:
        undecided = f"; {tried - passed} others were skipped or undecided" * (passed < tried)
        return Verdict("unknown", METHOD, f"no counterexample among {passed} examples{undecided}")
    except errors.Flaky:
        found = None
    if found is None or not fails(found):
        return Verdict("unknown", METHOD, "the check failed, but passed when it was repeated")
    return Verdict("refuted", METHOD, f"found and shrunk in {tried} tries", list(found))
