"""Published conformal methods, each written as a calibrator for one series."""
