"""The models on offer, and a study to start from."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from .doe.errors import InputError
from .models import builtin_models, find_model, starter_study


def list_models(model: str | None = None) -> dict[str, dict[str, Any]]:
    """By name, the `version`, `inputs` and `responses` of every installed model, or of `model` alone."""
    models = builtin_models().values() if model is None else [find_model(model)]
    return {
        found.name: {
            "version": found.version,
            "inputs": [asdict(spec) for spec in found.inputs],
            "responses": [asdict(spec) for spec in found.responses],
        }
        for found in models
    }


def new_study(model: str, out: str | PathLike[str] | None = None) -> str:
    """The text of a starter study for `model`, also written to `out` if given. No file is ever replaced."""
    text = starter_study(model)
    if out is not None:
        try:
            with Path(out).open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise InputError(f"cannot write {out}: {error.strerror}; choose another file") from None
    return text
