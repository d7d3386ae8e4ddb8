"""The default forecaster: a local baseline, one network for the whole panel, plain experts."""
