"""What a fast join implies about a problem's running time, with all that the claim assumes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ...support.markup import in_words
from ..table import JoinTable


@dataclass(frozen=True)
class Algorithm:
    """A dynamic program on a tree decomposition that joins the labels of a bag by one table.

    The printed running time and the typeset corollary are both made from this.
    """

    problem: str
    table: JoinTable
    bounded: Literal["count", "joins", "cut-and-count"] = "count"
    """What the running time covers: the whole count, or only the joins of labels."""
    hypotheses: tuple[str, ...] = ()
    """Clauses such as "r = 2" and "every vertex has degree 4"."""
    partitions: bool = False
    """Whether a state also holds a partition of the bag."""
    totals: bool = False
    """Whether a state also holds sums over the graph, whose range may grow with it."""
    coefficients: bool = False

    @property
    def assumed(self) -> str:
        """The hypotheses as one clause."""
        return in_words(self.hypotheses)

    def factors(self, rank: int, interpolates: bool) -> list[str]:
        """The factors of the running time on n vertices at width t, as LaTeX writes them."""
        base = max(rank, len(self.table))
        factors = ["t^2" if interpolates else "t"]
        if base > 1:
            factors.append(f"{base}^t")
        if self.partitions:
            factors.append("B(t+1)^2")
        if self.totals:
            factors.append("s^2")
        return [*factors, "n"]

    def running_time(self, rank: int, interpolates: bool) -> str:
        """In plain text.

        >>> dominating = Algorithm("dominating set", JoinTable.parse("0-- -12 -22"))
        >>> dominating.running_time(3, interpolates=False)
        'O(t · 3^t · n) operations to count, on n vertices at width t'
        """
        cost = " · ".join(self.factors(rank, interpolates))
        work = "to count" if self.bounded == "count" else "for the joins alone"
        claim = f"O({cost}) operations {work}, on n vertices at width t"
        if self.hypotheses:
            claim += f", if {self.assumed}"
        return ". ".join([claim, *(remark.replace("$", "") for remark in self.remarks())])

    def remarks(self) -> list[str]:
        """Sentences, without their full stops, that must go wherever the running time does."""
        remarks = []
        if self.coefficients:
            remarks.append("A solution counts as the product of its coefficients")
        if self.partitions:
            remarks.append("$B(t+1)$ is the Bell number, which counts the partitions of a bag")
        if self.totals:
            remarks.append(
                "$s$ is the number of values that the totals over the graph can take together, "
                "and may grow with the graph"
            )
        if self.bounded == "cut-and-count":
            remarks.append(
                "This is the table of Cut&Count, which is randomised: it may miss a solution, and "
                "it cannot count. It needs one such join for each pair of sizes and of numbers of "
                "markers, and for a forest also of edges and vertices. The exact method has other "
                "labels, and keeps a partition of the bag"
            )
        return remarks
