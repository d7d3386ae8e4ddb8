"""Series on a regular calendar, and the ways to get them: files, NN5, seeded processes."""
