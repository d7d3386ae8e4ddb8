"""The cheap half of a method: from raw forecasts to intervals that keep their level."""
