"""Checking a query and turning it into the numbers that the kernels take."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..doe.errors import InputError, unknown_name
from ..doe.inputs import checked_value
from ..doe.model import Input
from .parts import Contents, Fixed, Varied


@dataclass(frozen=True)
class Queries:
    """Inputs broadcast together. Nothing is copied, so a scalar among arrays takes no memory."""

    shape: tuple[int, ...]
    columns: list[np.ndarray]  # one for each factor
    changed: dict[str, np.ndarray]  # fixed input -> where the query gives it another value

    def block(self, start: int, stop: int) -> np.ndarray:
        """Queries `start` to `stop` in flat order, as (factors, queries)."""
        return np.array([(c if c.ndim == 1 else c.flat)[start:stop] for c in self.columns], dtype=float)


def read_queries(contents: Contents, inputs: Mapping[str, object]) -> Queries:
    """Every factor must be given, and fixed inputs may be. Numbers may come as text."""
    for name in inputs:
        if name not in contents.factors and name not in contents.fixed:
            error = unknown_name("input", name, [*contents.factors, *contents.fixed])
            raise InputError(f"{error} (this surrogate's factors are {', '.join(contents.factors)})")
    missing = [f"{name} ({span_in_words(factor)})" for name, factor in contents.factors.items() if name not in inputs]
    if missing:
        raise InputError(f"the query lacks {', '.join(missing)}; give a value for every input that varied in the runs")
    columns = {name: _column(name, factor, inputs[name]) for name, factor in contents.factors.items()}
    changed = {name: _differs(name, fixed, inputs[name]) for name, fixed in contents.fixed.items() if name in inputs}
    shapes = {name: array.shape for name, array in (columns | changed).items()}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        found = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"{found}; give arrays of one length, or single values") from None
    return Queries(shape, [np.broadcast_to(column, shape) for column in columns.values()], changed)


def central_run(contents: Contents) -> dict[str, float | str]:
    """The factors of the anchor that is nearest to the middle of the runs."""
    anchors = contents.domain.anchors
    nearest = anchors[:, np.square(anchors - anchors.mean(axis=1, keepdims=True)).sum(axis=0).argmin()]
    run: dict[str, float | str] = {}
    for (name, factor), u in zip(contents.factors.items(), nearest.tolist(), strict=True):
        if factor.categories:
            run[name] = factor.categories[round(u)]
        else:
            run[name] = factor.low ** (1 - u) * factor.high**u if factor.log else factor.low * (1 - u) + factor.high * u
    return run


def span_in_words(factor: Varied) -> str:
    if factor.categories:
        return " or ".join(factor.categories)
    return f"{factor.low:g} to {factor.high:g} {factor.unit}".rstrip()


def value_in_words(name: str, value: float | str, unit: str) -> str:
    return f"{name} = {value if isinstance(value, str) else format(value, '.10g')} {unit}".rstrip()


def _column(name: str, factor: Varied, given: object) -> np.ndarray:
    if not factor.categories:
        return _numbers(name, factor.unit, given)
    text = _array(name, given).astype(str)
    codes = np.full(text.shape, -1, dtype=np.int16)
    for code, category in enumerate(factor.categories):
        codes[text == category] = code
    if (codes < 0).any():
        first = int(np.argmin(codes))
        where = f"query {first + 1}: " if codes.ndim else ""
        raise InputError(f"{where}no run had {name} = {str(text.flat[first])!r}; give {span_in_words(factor)}")
    return codes


def _differs(name: str, fixed: Fixed, given: object) -> np.ndarray:
    if isinstance(fixed.value, str):
        return np.asarray(_array(name, given).astype(str) != fixed.value)
    return np.asarray(~np.isclose(_numbers(name, fixed.unit, given), fixed.value, rtol=1e-9, atol=0))


def _numbers(name: str, unit: str, given: object) -> np.ndarray:
    array = _array(name, given)
    if array.dtype.kind in "fiu" and np.isfinite(array).all():
        return array
    spec = Input(name, unit=unit)
    numbers = np.empty(array.size)
    for i, value in enumerate(array.ravel().tolist()):
        try:
            numbers[i] = checked_value(spec, value)
        except InputError as error:
            raise InputError(f"query {i + 1}: {error}" if array.ndim else str(error)) from None
    return numbers.reshape(array.shape)


def _array(name: str, given: object) -> np.ndarray:
    try:
        return np.asarray(given)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths; give a single value or a regular array") from None
