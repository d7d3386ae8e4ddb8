"""The stored model: its updates, the forecasts that it gave, its status and its state."""
