"""Models of a battery cell."""
