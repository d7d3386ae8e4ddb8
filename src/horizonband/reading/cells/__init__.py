"""From the bytes of a file, or from an object in memory, to a grid of cells."""
