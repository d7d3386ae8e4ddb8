"""One forecast from several."""
