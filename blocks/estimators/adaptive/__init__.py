"""Extremum seeking, state of power, least squares and the identifiers of a diffusion equation."""

from .power import StateOfPower

BLOCKS: list[type] = [StateOfPower]
