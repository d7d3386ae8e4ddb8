"""Forecaster plus calibrator: the named methods, their life cycle and their stored state."""
