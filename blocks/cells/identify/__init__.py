"""Identifying a Circuit cell from a slow test and logs under load."""

from .cell import IdentifiedCell, identify_cell

__all__ = ["IdentifiedCell", "identify_cell"]
