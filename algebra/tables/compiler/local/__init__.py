"""Methods for local algebras. `smoothing.py` tries them in order."""
