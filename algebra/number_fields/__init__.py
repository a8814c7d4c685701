"""The exact numbers in the compiler's matrices: rationals, roots of unity and other roots."""
