"""The default calibrator. docs/calibration.md has its method, and the proof of its guarantee."""
