"""How far a campaign has come."""

from collections import Counter
from os import PathLike
from typing import Any

from .results import open_results


def status(folder: str | PathLike[str]) -> dict[str, Any]:
    """The `model`, the counts `done`, `failed` and `pending`, and `failures`, the commonest reason first.

    Each failure has its `error`, the `count` of runs that had it, and the factors (`inputs`) of the first of them.
    """
    results = open_results(folder)
    failed = results.isel(run=results["status"].values == "failed")
    errors = failed["error"].values.tolist()
    first = {error: position for position, error in reversed(list(enumerate(errors)))}
    factors = {name: data.values for name, data in failed.items() if data.attrs["role"] == "factor"}
    return {
        "model": results.attrs["model"],
        "done": results.sizes["run"] - len(errors),
        "failed": len(errors),
        "pending": results.attrs["pending"],
        "failures": [
            {"error": error, "count": count, "inputs": {name: x.item(first[error]) for name, x in factors.items()}}
            for error, count in Counter(errors).most_common()
        ],
    }
