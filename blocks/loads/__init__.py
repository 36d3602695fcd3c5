"""Sources of current for a cell."""
