"""The public Python interface. Import it from ``horizonband``."""
