"""The forms in which times are written, one in each module."""
