"""Formulas for every member of a family: checking a stated one, and the arguments behind them."""

MODULES = ("arguments",)
