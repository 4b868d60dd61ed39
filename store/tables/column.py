"""One column of cells, turned into text or into numbers in the unit asked for."""

import re
from dataclasses import dataclass

import numpy as np

from ...doe.errors import InputError
from .grids import UNCALCULATED
from .numbers import Notation, is_gap, looks_numeric, plain_numbers
from .text import cleaned
from .units import conversion, is_pure, is_unit


@dataclass(frozen=True)
class Column:
    """The cells below `heading`, with what an error needs to point at one."""

    place: str
    heading: str
    rows: np.ndarray
    cells: list[str]
    may_have_gaps: bool

    def is_numeric(self) -> bool:
        """Whether at least half of the cells are numbers, or numbers with a unit, which are then refused."""
        sample = [cell for cell in self.cells[:: len(self.cells) // 2000 + 1] if not is_gap(cell)]
        with_unit = (re.fullmatch(r"\s*[-+]?[\d.,]+\s*(\D\S+)\s*", cell) for cell in sample)
        count = sum(
            looks_numeric(c) or bool(match and is_unit(match[1])) for c, match in zip(sample, with_unit, strict=True)
        )
        return 2 * count >= len(sample)

    def texts(self) -> np.ndarray:
        texts = [cleaned(cell) for cell in self.cells]
        for index, text in enumerate(texts):
            if text == UNCALCULATED or not (text or self.may_have_gaps):
                raise self._missing(index)
        return np.array(texts, dtype=object)

    def quantities(self, notation: Notation, stated: str | None, wanted: str | None) -> tuple[np.ndarray, str]:
        """The numbers in the `wanted` unit, and that unit."""
        values = plain_numbers(self.cells) if notation.decimal == "." else None
        if values is None:
            values = np.array([self._number(index, notation, stated) for index in range(len(self.cells))])
        if wanted is None:
            return values, "" if stated is None or is_pure(stated) else stated
        factor = 1.0 if stated is None else conversion(stated, wanted)
        if factor is None:
            needed = f"in {wanted}" if wanted else "without a unit"
            raise InputError(
                f"{self.place}, column {self.heading!r}: the unit {stated!r} cannot be converted to "
                f"{wanted or 'a pure number'}; give the values {needed}, and correct the header"
            )
        return (values if factor == 1 else np.array([_scaled(value, factor) for value in values.tolist()])), wanted

    def _number(self, index: int, notation: Notation, unit: str | None) -> float:
        cell = self.cells[index]
        if is_gap(cell) or cell == UNCALCULATED:
            if not self.may_have_gaps or cell == UNCALCULATED:
                raise self._missing(index)
            return np.nan
        try:
            value = notation.number(cell)
        except ValueError as error:
            raise self._fault(index, f"{cell.strip()[:60]!r} {error}") from None
        if "%" not in cell or unit == "%":
            return value
        if not is_pure(unit or ""):
            raise self._fault(index, f"{cell.strip()!r} is a percentage, in a column of {unit}; correct it")
        return _scaled(value, 0.01)

    def _missing(self, index: int) -> InputError:
        cell = self.cells[index].strip()
        if cell == UNCALCULATED:
            return self._fault(index, "the formula has no stored value; open the workbook in a spreadsheet and save it")
        return self._fault(
            index, f"{repr(cell) + ' is no value' if cell else 'the cell is empty'}; fill it in or remove the row"
        )

    def _fault(self, index: int, problem: str) -> InputError:
        return InputError(f"{self.place}, row {self.rows[index]}, column {self.heading!r}: {problem}")


def _scaled(value: float, factor: float) -> float:
    """Without rounding noise: 0.7 m is the same run as 700 mm."""
    return float(f"{value * factor:.15g}")
