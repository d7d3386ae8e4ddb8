"""The calibrator of the paper's methods: a score, a memory and a controller."""
