"""A file as rows of text cells, before anything is known of its header."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...doe.errors import InputError, unknown_name
from ...doe.text import decode, read_bytes
from .text import restored

Row = tuple[int, list[str]]  # its number in the file, and its cells
UNCALCULATED = "#UNCALCULATED"  # stands for a formula whose value the workbook does not hold
_ONE_COLUMN = re.compile(r"[^,\n]+\n(?:(?:-?\d+(?:,\d+)?)?(?:\n|\Z))*+")  # of numbers with decimal commas
TOP_ROWS = 200  # the header is looked for among so many


@dataclass(frozen=True)
class Grid:
    """One way to read a file: a sheet of a workbook, or its text split at one separator."""

    rows: Callable[[], Iterator[Row]]  # those that are not blank
    separator: str | None = None
    sheet: str | None = None
    units: dict[str, str] = field(default_factory=dict)  # that the file holds apart from its header

    def top(self) -> list[Row]:
        return list(islice(self.rows(), TOP_ROWS))


class Exact(str):
    """A cell that the file holds as a number, so that its point is a decimal point in any language."""

    __slots__ = ()


def grids(path: Path, sheet: str | None, encoding: str | None) -> list[Grid]:
    """The candidates for the table in `path`. The format is told by the content, not the name."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, path, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an .xls workbook, or has a password; save it as .xlsx or .csv without one")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}; leave the sheet option out")
    if data.startswith(b"PAR1"):
        return [_parquet(data, path)]
    mend = "save it as CSV UTF-8, or name its code page with the encoding option (such as cp1251)"
    text = decode(data, path, encoding, mend).replace("\0", "").rstrip("\x1a")
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separators = declared[1] if declared else [mark for mark in ",;\t|" if mark in text] or ","
    if not declared and list(separators) == [","] and _ONE_COLUMN.fullmatch(text):
        return [Grid(partial(_split, text, "\t", path))]
    return [Grid(partial(_split, text, separator, path), separator) for separator in separators]


def _split(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line, width, has_apostrophes = 1, 0, "'" in text
    try:
        for cells in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator, width) for cell in cells):
                raise csv.Error
            if any(map(str.strip, cells)) and not cells[0].startswith("```"):
                width = len(cells)
                yield line, list(map(restored, cells)) if has_apostrophes else cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{path}, row {line}: a quotation mark (") opens a cell and is not closed; remove it'
        ) from None


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines has swallowed whole rows, as it does after a stray quotation mark."""
    parts = [cell, *cell.split("\n")[1:]] if "\n" in cell and width > 1 else []
    return any(part.count(separator) == width - 1 and re.search(r"\d", part) for part in parts)


def _workbook(data: bytes, path: Path, sheet: str | None) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are of no use here
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            names = [page.title for page in values.worksheets if page.sheet_state == "visible" or sheet is not None]
            pages = {name: _sheet(values[name], formulas[name]) for name in names if sheet in (None, name)}
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(
            f"{path} cannot be read as an .xlsx workbook ({error}); save it again as .xlsx or .csv"
        ) from None
    if sheet is not None and not pages:
        raise InputError(f"{path}: {unknown_name('sheet', sheet, names)}")
    return [Grid(rows.__iter__, sheet=name) for name, rows in pages.items()]


def _sheet(values: Any, formulas: Any) -> list[Row]:
    for page in (values, formulas):
        page.reset_dimensions()  # some programs record them wrongly
    rows = []
    for number, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), start=1):
        cells = list(map(_workbook_cell, row, written))
        if any(map(str.strip, cells)):
            rows.append((number, cells))
    return rows


def _workbook_cell(cell: Any, written: Any) -> str:
    if cell.value is None and written.data_type == "f" and cell.data_type not in ("s", "str"):
        return UNCALCULATED
    text = _text(cell.value)
    if isinstance(text, Exact) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return Exact(f"{cell.value * 100:.15g}%")
    return text


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else str(value)


def _parquet(data: bytes, path: Path) -> Grid:
    import pyarrow
    from pyarrow import parquet

    try:
        table = parquet.ParquetFile(pyarrow.BufferReader(data)).read()
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{path} cannot be read as Parquet ({error}); write it again") from None

    def rows() -> Iterator[Row]:
        yield 0, table.column_names
        for number, row in enumerate(zip(*(column.to_pylist() for column in table.columns), strict=True), start=1):
            yield number, list(map(_text, row))

    units = {item.name: item.metadata[b"units"].decode() for item in table.schema if b"units" in (item.metadata or {})}
    return Grid(rows, units=units)
