"""The default calibrator. docs/each-series.md has its method, and the proof of its guarantee."""
