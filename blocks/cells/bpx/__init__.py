"""Battery Parameter eXchange (BPX) files."""

from .reader import read_bpx

__all__ = ["read_bpx"]
