"""Write what a fast join proves about a problem as a LaTeX file that can be read alone.

`labellings.py` gathers what the file cites: the table, its lists, and what its labels mean.
`lists.py` typesets those, and `reduction.py` adds the lemma for a reduced table. `times.py` has the
running times and their proof, and `cuts.py` has the same for Cut&Count. `document.py` puts these in
order, around the algebra's lemma on the join. `algorithms.py` sums a problem up for the one-line
running time that the command prints.
"""
