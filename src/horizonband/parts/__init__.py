"""The two protocols that open a method to any forecaster and any calibrator."""
