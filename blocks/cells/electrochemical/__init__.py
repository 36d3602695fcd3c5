"""Electrochemical cells, and their health subsystem. Equation numbers are those of Xin Zhou's dissertation."""

from .dfn import DFN
from .health import FilmGrowth, SideReaction
from .spm import SPM, ReducedSPM

BLOCKS: list[type] = [DFN, SPM, ReducedSPM, SideReaction, FilmGrowth]
