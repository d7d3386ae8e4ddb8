"""Which days of the calendar are special to a series."""
