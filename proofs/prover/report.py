"""The findings as one HTML page that needs no script, font or image from elsewhere."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import date
from html import escape

from ... import __version__  # pyright: ignore[reportMissingImports]
from ..core.drawing import draw_counterexample
from ..core.verdict import Verdict
from .runner import Finding

STYLE = """
:root { color-scheme: light dark; --ink: #1d2330; --paper: #fff; --soft: #5b6475; --rule: #d5d9e0;
  --proved: #17693a; --refuted: #b3261e; --unknown: #8a5a00; --accent: #1f5fbf; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e4e7ee; --paper: #161a22; --soft: #a0a8b8; --rule: #39404e;
    --proved: #6fcf97; --refuted: #ff8a80; --unknown: #f2c14e; --accent: #82b1ff; } }
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
nav { columns: 15rem; font: 13px/1.7 ui-monospace, monospace; margin: 1.5rem 0; }
nav a { display: block; text-decoration: none; }
section { border-top: 1px solid var(--rule); padding: .9rem 0; break-inside: avoid; }
h2 { font: 600 1rem ui-monospace, monospace; margin: 0; }
h2 span { font: 600 .8rem system-ui, sans-serif; border: 1px solid; border-radius: 1rem;
  padding: .1rem .6rem; margin-left: .5rem; white-space: nowrap; }
h2 .unbounded { background: var(--proved); color: var(--paper); } a.unbounded { font-weight: 700; }
.proved { color: var(--proved); } .refuted { color: var(--refuted); }
.unknown { color: var(--unknown); } .surprise { font-weight: 700; text-decoration: underline; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .2rem 1rem;
  font-size: .9rem; margin: 0; }
dt, figcaption, .zero, .note { color: var(--soft); } dd { margin: 0; overflow-x: auto; }
dd p { margin: 0 0 .25rem; }
.figures { display: flex; flex-wrap: wrap; gap: .6rem 1.6rem; } figure { margin: 0; }
.grid { border-collapse: collapse; font-family: ui-monospace, monospace; white-space: nowrap; }
.grid td, .grid th { border: 1px solid var(--rule); padding: .1rem .5rem; text-align: center; }
svg line { stroke: var(--soft); stroke-width: 1.5; }
svg circle { fill: var(--paper); stroke: var(--ink); }
svg text { fill: var(--ink); font-size: 12px; text-anchor: middle; }
svg .bag circle { stroke: var(--accent); stroke-width: 4; }
svg .chosen circle { fill: var(--ink); } svg .chosen text { fill: var(--paper); }
"""
PAPER = "“Fast Algorithms for Join Operations on Tree Decompositions”"
NOTE = (
    "∀ marks a proof without a limit on the size. ✓ holds within the stated scope and no further: "
    "a running time, for one, is only counted at the listed sizes. In a graph, a thick ring marks "
    "the bag and a filled vertex the solution."
)
SIGNS = {"proved for every size": "∀", "proved on small cases": "✓", "refuted": "✗", "unknown": "?"}


def summary(findings: Sequence[Finding]) -> str:
    occurrences = Counter(finding.verdict.worth for finding in findings)
    counts = ", ".join(f"{occurrences[worth]} {worth}" for worth in SIGNS if worth in occurrences)
    surprises = [finding.heading.name for finding in findings if not finding.as_expected]
    verdict = f"not as expected: {', '.join(surprises)}" if surprises else "all as expected"
    return f"{counts}; {verdict}"


def render(findings: Sequence[Finding], files: Sequence[str] = ()) -> str:
    families = dict.fromkeys(finding.heading.family for finding in findings)
    subjects = files or dict.fromkeys(PAPER if name == "paper" else "treejoin" for name in families)
    title = escape(f"The claims of {' and '.join(subjects)}")
    links = "".join(_link(number, finding) for number, finding in enumerate(findings, 1))
    sections = "\n".join(_section(number, finding) for number, finding in enumerate(findings, 1))
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{STYLE}</style></head>\n"
        f"<body><h1>{title}</h1><p><strong>{escape(summary(findings))}.</strong></p>"
        f"<p>Checked by treejoin {__version__} on {date.today().isoformat()}.</p>"
        f'<p class="note">{NOTE}</p>\n<nav>{links}</nav>\n{sections}\n</body></html>\n'
    )


def _style(verdict: Verdict) -> str:
    return verdict.status + " unbounded" * verdict.unbounded


def _link(number: int, finding: Finding) -> str:
    sign = SIGNS[finding.verdict.worth]
    style = _style(finding.verdict) + " surprise" * (not finding.as_expected)
    return f'<a class="{style}" href="#claim-{number}">{sign} {escape(finding.heading.name)}</a>'


def _section(number: int, finding: Finding) -> str:
    heading, verdict = finding.heading, finding.verdict
    badge = verdict.worth
    if not finding.as_expected:
        badge += f", but expected {heading.expected}"
    elif not verdict:
        badge += ", as expected"
    texts = {"Method": verdict.method, "Scope": verdict.scope, "What fails": verdict.detail}
    rows = {
        term: "".join(f"<p>{escape(line)}</p>" for line in text.splitlines())
        for term, text in texts.items()
        if text
    }
    if verdict.counterexample is not None:
        rows["Counterexample"] = draw_counterexample(verdict.counterexample)
    return (
        f'<section id="claim-{number}"><h2>{escape(heading.name)}'
        f'<span class="{_style(verdict)}">{badge}</span></h2><p>{escape(heading.statement)}</p><dl>'
        + "".join(f"<dt>{term}</dt><dd>{body}</dd>" for term, body in rows.items())
        + "</dl></section>"
    )
