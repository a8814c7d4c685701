"""Linear bounds on optima that hold on a whole class of graphs, such as all trees.

A class is a grammar: its graphs are glued together from *pieces*, each with a few boundary
vertices. All that the rest of a graph can learn of a piece is its table for each problem. So if
finitely many tables are as bad for the claim as any piece can be, they decide it for every size.

For example: a tree of order n ≥ 2 has a dominating set of size g <= n/2.

1. `inequalities` reads that as: the sum 2g − n is at most 0.
2. In `classes`, a rooted tree is a vertex, or two rooted trees with an edge between their roots.
3. `gluings` finds how the table of such a tree follows from those of the two. A table has the least
   number of chosen vertices below the root, for each label of the root.
4. `pieces` takes the least entry out of a table, and keeps 2 · least − n as the *offset*. It *caps*
   the table too. Here that drops the entries above 1, which can only make g seem larger.
5. `search` glues pieces in order of size. It keeps one unless a kept piece *covers* it: is at least
   as bad for the claim in every tree. It ends with the single vertex and these three:

                                   the root is
       piece                       chosen  dominated  neither   offset   2g − n
       an edge                       0         1         -        −2        0
       a path of 3, at its middle    0      dropped      -        −3       −1
       a path of 3, at its end       0         0         0        −1       −1

   No sum is above 0, so the claim holds. A sum above 0 might be due to the cap: `decisions` would
   solve that tree, and either report it or start again with a higher cap.
6. `certificates` writes the four pieces down. `checker` glues all 16 pairs again, and sees that
   each result is covered.

>>> from treejoin.proofs import check_bound
>>> proof = check_bound("g <= n/2", {"g": "dominating-set"}, since=2).certificate
>>> sorted(piece["offset"] for piece in proof["inequalities"][0]["invariant"])
[-3, -2, -1, -1]

classes       the grammars
inequalities  reads a claim
gluings       what each rule of a grammar does to one problem's tables
pieces        many pieces' tables in arrays: gluing, capping and comparing them
search        builds pieces in order of size, until one violates the claim or none is new
certificates  writes those that were kept
checker       checks them. It shares no code with the rest
decisions     runs the search for each inequality, and confirms what it finds
constants     the best constant, and the graphs that attain it
verdicts      the function `check_bound`
"""
