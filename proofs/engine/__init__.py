"""The default engine, as real runs use it, against sums that are written out without it."""

MODULES = ("values", "steps", "gluing", "pruning", "bounds", "small", "cutcount")
