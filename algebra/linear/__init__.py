"""Exact linear algebra: sparse over number fields, and dense modulo a prime."""
