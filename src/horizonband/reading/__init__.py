"""Reading users' data: bytes → cells → Layout → Panel. Only ``finder`` guesses."""
