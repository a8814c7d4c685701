"""Proofs that a derived table is right (tables.py), and that two problems agree (equivalence.py).

A table is checked against the parsed expressions, which formulas.py evaluates by itself. It must
never call the derivation's evaluator, or a mistake there would confirm itself.
"""
