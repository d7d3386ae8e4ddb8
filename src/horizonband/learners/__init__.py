"""Regression models that are trained as an ensemble, one member per bag and quantile."""
