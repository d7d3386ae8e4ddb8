"""The forms of a table, one in each module. Each unfolds into one row for each time."""
