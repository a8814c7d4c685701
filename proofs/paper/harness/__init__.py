"""Ways to compare treejoin's code with the reference: in its values, and in what it costs."""
