"""A digest of a campaign's runs, by which a surrogate that was trained on other runs is noticed."""

from __future__ import annotations

import hashlib
import json
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


def fingerprint(results: xr.Dataset) -> str:
    """Changes with the inputs, responses and units of the finished runs, and with the model's version."""
    done = results["status"].values == "done"
    digest = hashlib.sha256(json.dumps([results.attrs.get("model_version", ""), len(done)]).encode())
    for name in sorted(map(str, results.variables)):
        variable = results[name]
        role = variable.attrs.get("role")
        if role in ("factor", "fixed", "response") and variable.dims == ("run",):
            values = variable.values[done].tolist()
            digest.update(json.dumps([name, role, variable.attrs.get("units", ""), values]).encode())
    return digest.hexdigest()
