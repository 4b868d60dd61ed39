"""Finite elements and their solvers. Internal: names here may change between releases."""
