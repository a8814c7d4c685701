"""Methods that split an associative table into local algebras and matrix blocks."""
