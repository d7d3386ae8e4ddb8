"""The cheap half of a method: it corrects raw quantiles and learns from feedback. NumPy only."""
