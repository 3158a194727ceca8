"""Linear models of a panel, estimated in historical time and smoothed in real time."""
