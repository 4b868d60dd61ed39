"""One run's factors in words."""

import numpy as np
import xarray as xr

from ..doe.model import Value
from ..surrogate.sensitivity.runs import variables
from ..surrogate.sensitivity.wording import quantity


def inputs_of(results: xr.Dataset, row: int, role: str) -> dict[str, Value]:
    """The inputs of `role` in one run, as plain Python values."""
    return {name: np.asarray(data.values[row]).item() for name, data in variables(results, role).items()}


def in_words(results: xr.Dataset, row: int) -> str:
    factors = inputs_of(results, row, "factor")
    return ", ".join(f"{name} = {quantity(value, results[name].attrs['units'], 6)}" for name, value in factors.items())
