"""A scheme is the three matrices of a fast join. This folder checks, runs and prints schemes."""
