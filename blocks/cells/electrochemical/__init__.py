"""Electrochemical cells, and their health subsystem. Equation numbers are those of Xin Zhou's dissertation."""
