"""Extremum seeking, state of power, least squares and the identifiers of a diffusion equation."""

from .order import choose_order

__all__ = ["choose_order"]
