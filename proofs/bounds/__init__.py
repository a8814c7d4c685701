"""Linear bounds on optima that hold on a whole class of graphs, such as all trees.

A class is a grammar: its graphs are glued together from *pieces*, each with a few boundary
vertices. All that the rest of a graph can learn of a piece is its table for each problem. So if
finitely many tables are as bad for the claim as any piece can be, they decide it for every size.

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
