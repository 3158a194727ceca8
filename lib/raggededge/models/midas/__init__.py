"""Mixed-frequency regression: lags aligned by date, their weight functions, and the search."""
