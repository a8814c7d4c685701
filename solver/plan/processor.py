"""Scale the cost model's seconds to the processor at hand.

Only the forecasts that users see are scaled. No choice between plans may depend on a measurement,
since a graph must get the same plan each time.
"""

from __future__ import annotations

from functools import cache
from itertools import product
from timeit import repeat

from ..model.question import Forecast

TRIAL_SECONDS = 4e-3
"""What the trial takes on a processor that the constants in `costs` fit."""


def on_this_processor(forecast: Forecast) -> Forecast:
    return forecast._replace(seconds=forecast.seconds * timed_trial() / TRIAL_SECONDS)


@cache
def timed_trial() -> float:
    """The quickest of several runs, since other work can only slow one down."""
    return min(repeat(_trial, number=1, repeat=5))


def _trial() -> None:
    """A small join. It is plain Python, so it takes the same time with or without kernels."""
    table: dict[int, int] = {}
    for left, right in product(range(200), repeat=2):
        table[left ^ right] = table.get(left ^ right, 0) + left * right
