"""Cells in series and in parallel."""
