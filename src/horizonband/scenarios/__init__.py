"""Joint draws of the future, and the totals, peaks, sums and means that are read from them."""
