"""Symmetric sparse matrices of 6 by 6 blocks, and their direct solution."""
