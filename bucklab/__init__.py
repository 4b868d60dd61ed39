"""Designed experiments, shell finite elements and surrogates for steel stability."""
