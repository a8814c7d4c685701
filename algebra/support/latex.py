"""Any text as LaTeX that needs no package, and that stays text."""

from __future__ import annotations

import unicodedata
from string import Template

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_SYMBOLS = (
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ∅emptyset ∞infty ≤leq ≥geq "
    "≠neq ±pm ×times ·cdot ∘circ ∧wedge ∨vee ∩cap ∪cup ¬neg ⊥bot ⊤top ⊕oplus ⊗otimes ∈in "
    "→rightarrow ←leftarrow ↑uparrow ↓downarrow …ldots ℓell"
)
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030c", "`'^~=.\"v", strict=True))
_SPELLINGS = (
    {chr(ord("α") + i): f"$\\{name}$" for i, name in enumerate(_GREEK.split())}
    | {word[0]: f"$\\{word[1:]}$" for word in _SYMBOLS.split()}
    | {character: f"\\{character}" for character in "#$%&_{}"}
    # After the \\ that ends a row, [ and * would be its arguments. The others form ligatures.
    | {character: f"{{{character}}}" for character in "[*-`"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "ο": "o",
        "ß": r"\ss{}",
        "−": "$-$",
        "′": "$'$",
    }
)


class Latex(Template):
    delimiter = "@"  # LaTeX needs the dollar sign.


_FRAME = Latex(r"""% Written by treejoin. Run LaTeX on this file, or \input it in a document.
\expandafter\ifx\csname @@nodocument\endcsname\relax
  \let\treejoinend\relax
\else
  \documentclass{article}
  \begin{document}
  \def\treejoinend{\end{document}}
\fi
\ifcsname theorem\endcsname\else\newtheorem{theorem}{Theorem}\fi
\ifcsname lemma\endcsname\else\newtheorem{lemma}{Lemma}\fi
\ifcsname corollary\endcsname\else\newtheorem{corollary}{Corollary}\fi
\providecommand{\joinlabel}[1]{\mbox{\textup{\textsf{#1}}}}

@body

\treejoinend
""")


def document(*paragraphs: str) -> str:
    """A file that compiles alone, or inside a paper."""
    return _FRAME.substitute(body="\n\n".join(paragraphs))


def as_prose(text: str) -> str:
    """As `as_text`, but a line may break at a hyphen."""
    return as_text(text).replace("{-}", "-")


def as_text(text: str) -> str:
    r"""A character that LaTeX's own fonts lack is given by its code.

    >>> print(as_text("σ₁ é_1 中"))
    $\sigma$\textsubscript{1} \'{e}\_1 \texttt{U+4E2D}
    """
    return "".join(map(_character, " ".join(text.split())))


def _character(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if character.isascii() and character.isprintable():
        return character
    base, *marks = unicodedata.normalize("NFKD", character)
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if not marks and kind in ("<sub>", "<super>"):
        return rf"\text{kind[1:-1]}script{{{_character(base)}}}"
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return rf"\texttt{{U+{ord(character):04X}}}"
