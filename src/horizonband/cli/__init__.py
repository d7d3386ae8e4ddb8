"""The command line."""

import gc
import os


def start_lightly() -> None:
    """For a process of the command's own, before NumPy is imported."""
    # BLAS would start a spinning thread for each core, and the work is shared out elsewhere.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many lasting objects, which each collection would look through again.
    gc.set_threshold(200_000, 20, 100)
