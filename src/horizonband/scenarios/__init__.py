"""What depends on several values at once: sums and means."""
