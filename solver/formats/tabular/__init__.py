"""Text tables: adjacency matrices, adjacency lists and edge lists.

docs/formats.md states six rules for them. Rule 1 is text/cells.py, and rules 2 to 6 are matrix.py,
lists.py, header.py, counts.py and ends.py. edge_list.py applies them in that order.
"""
