"""The release-augmented dynamic factor model: its options, estimation, forecasts and news."""
