"""Sensitivity analysis and surrogates. Internal: names here may change between releases."""
