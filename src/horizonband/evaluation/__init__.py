"""Backtests, metrics and comparisons."""
