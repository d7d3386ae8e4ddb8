"""The costly half of a method: trained once, it gives raw quantiles from any origin."""
