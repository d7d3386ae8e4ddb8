"""From rows with times to series on regular calendars."""
