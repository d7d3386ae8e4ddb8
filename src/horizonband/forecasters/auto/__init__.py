"""The default forecaster: a local baseline, two networks and plain experts, combined."""
