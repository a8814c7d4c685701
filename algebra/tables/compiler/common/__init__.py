"""What all the compiler's methods use."""
