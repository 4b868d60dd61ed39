"""Handing a finite-element model to other programs: solver decks and mode shapes."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from .doe.errors import InputError
from .doe.inputs import checked_value, chosen_responses, complete_inputs
from .doe.model import Input, Meshed, Model, Value
from .models import find_model
from .store.drafts import drafted

_COUNT = Input("count", kind="integer", minimum=1, maximum=100)


def write_deck(
    model: str | Model, path: str | PathLike[str], responses: Sequence[str] | None = None, **inputs: Any
) -> Path:
    """Write the CalculiX/Abaqus deck (.inp) of the analysis that gives `responses`, on bucklab's own mesh."""
    found, meshed, complete = _meshed(model, inputs)
    names = chosen_responses(found, [responses] if isinstance(responses, str) else responses)
    with drafted(_named(path, ".inp")) as draft:
        meshed.write_deck(complete, names, draft)
    return Path(path)


def write_modes(model: str | Model, path: str | PathLike[str], count: int = 4, **inputs: Any) -> Path:
    """Write the lowest `count` buckling modes as a .vtu file, for ParaView. Each field is named by mode and load."""
    import meshio

    _, meshed, complete = _meshed(model, inputs)
    count = int(checked_value(_COUNT, count))
    with drafted(_named(path, ".vtu")) as draft:
        modes = meshed.mode_shapes(complete, count)
        fields = {
            f"mode {number}: {label}, {load:.6g} kN": shape
            for number, (shape, load, label) in enumerate(zip(modes.shapes, modes.loads, modes.labels, strict=True), 1)
        }
        meshio.Mesh(modes.points, [("quad", modes.facets)], point_data=fields).write(draft, file_format="vtu")
    return Path(path)


def _meshed(spec: str | Model, inputs: dict[str, Any]) -> tuple[Model, Meshed, dict[str, Value]]:
    model = find_model(spec, inputs=inputs)
    if not isinstance(model, Meshed):
        raise InputError(f"{model.name} has no mesh to write; decks and modes come from models such as polygon-column")
    return model, model, complete_inputs(model, inputs)


def _named(path: str | PathLike[str], suffix: str) -> Path:
    if Path(path).suffix.lower() != suffix:
        raise InputError(f"{path}: the file's name must end in {suffix}")
    return Path(path)
