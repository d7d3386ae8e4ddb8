"""What the calendar does to a series: special days by name, and the curve of the year."""
