"""Diagram files: YAML to and from plain data that remembers its lines, and the expressions in it."""
