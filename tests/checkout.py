"""Where the tests find the examples and the manual."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
