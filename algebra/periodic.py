"""Counters that count exactly up to a threshold, and from there on only modulo a period."""

from __future__ import annotations

from collections.abc import Sequence


def counter_state(count: int, threshold: int, period: int) -> int:
    """Return the state, below threshold + period, that stands for this count.

    >>> [counter_state(count, threshold=2, period=3) for count in range(9)]
    [0, 1, 2, 3, 4, 2, 3, 4, 2]
    """
    return count if 0 <= count < threshold else threshold + (count - threshold) % period


def shortest_form(answers: Sequence[bool], period: int) -> tuple[tuple[bool, ...], int]:
    """The last `period` answers repeat for ever. Return the shortest such list, and its period.

    >>> shortest_form([True, True, False, True, False, True], period=4)
    ((True, True, False), 2)
    """
    threshold = len(answers) - period
    cycle = list(answers[threshold:])
    period = next(d for d in range(1, period + 1) if cycle[d:] + cycle[:d] == cycle)
    while threshold and answers[threshold - 1] == answers[threshold - 1 + period]:
        threshold -= 1
    return tuple(answers[: threshold + period]), period
