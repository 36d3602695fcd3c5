"""Compiling a Program with numba, which needs no C compiler and takes more of Python."""
