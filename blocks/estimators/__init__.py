"""Blocks that estimate states and parameters."""
