"""Methods for any table. It need not be associative or commutative."""
