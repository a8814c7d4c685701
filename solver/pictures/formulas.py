"""A formula for a family: one member with a solution, above the answers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algebra.errors import InputError
from ...algebra.support.figures import ACCENT, CALM, Destination, finish, label
from ..api.queries import solve
from ..families import Formula
from ..model.result import Witness
from .answers import plot_solution
from .charts import exact_log10, show_as_powers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_VERTICES, _TERMS = 50, 60  # The member has about so many vertices, and the chart so many points.


def plot_formula(formula: Formula, path: Destination = None) -> Figure:
    """Draw a member with a solution, and the first answers, with the exceptions marked."""
    if not isinstance(formula, Formula):
        raise InputError(f"expected the result of `formula`, got {type(formula).__name__}")
    n, witness = _solved_member(formula)
    title = f"{formula.problem.name} on {formula.family.name}, at n = {n}"
    figure = plot_solution(formula.family.pattern.member(n), witness, title=title)
    width, height = figure.get_size_inches()
    figure.set_size_inches(width, height + 2.4)
    above, below = figure.add_gridspec(2, height_ratios=(height, 2.4))
    figure.axes[0].set_subplotspec(above)
    _draw_answers(figure.add_subplot(below), formula)
    return finish(figure, path)


def _solved_member(formula: Formula) -> tuple[int, Witness]:
    """The first of a good size that has a solution. With coefficients, there is none to show."""
    pattern, query = formula.family.pattern, formula.query.removeprefix("count-")
    least = max(formula.first, min(_VERTICES // pattern.width, 15))
    if not formula.problem.network(pattern.member(least)).has_coefficients:
        for n in range(least, least + 6):
            asked = query if query in ("min", "max") else "exists"
            if witness := solve(pattern.member(n), formula.problem, asked).witness:
                return n, witness
    return least, Witness(vertices=[], edges=[], labels={})


def _draw_answers(axes: Axes, formula: Formula) -> None:
    from matplotlib.ticker import MaxNLocator

    is_count = formula.query.startswith(("count", "polynomial"))
    points: dict[int, Any] = {}
    for n, answer in enumerate(formula.terms[:_TERMS], formula.first):
        number = sum(answer.values()) if isinstance(answer, dict) else answer
        if number is not None and (number or not is_count):
            points[n] = (
                exact_log10(abs(number)) if is_count else float(min(max(number, -1e300), 1e300))
            )
    exceptions = sorted(points.keys() & (formula.exceptions or {}).keys())
    axes.scatter(list(points), list(points.values()), s=14, color=CALM)
    if exceptions:
        axes.scatter(
            exceptions, [points[n] for n in exceptions], s=14, color=ACCENT, label="exception"
        )
        axes.legend(frameon=False)
    axes.set(xlabel="n", ylabel=label("count" if formula.query == "polynomial" else formula.query))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    if is_count:
        show_as_powers(axes, 10)
