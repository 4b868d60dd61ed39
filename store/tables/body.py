"""The rows below a header, checked for cells that have slipped into the wrong column."""

import re
from collections.abc import Collection

from ...doe.errors import InputError
from .grids import Row
from .header import Header, units_row
from .numbers import looks_numeric

_SUMMARY = re.compile(r"\s*(totals?|sum|mean|average|avg|median|st\.? ?d(ev)?|standard deviation|cov)[.:]?\s*", re.I)


def read_body(header: Header, used: Collection[int], place: str) -> tuple[list[Row], list[str | None]]:
    """The rows that have something in the `used` columns, each as wide as the header, and any units below it."""
    width = len(header.cells)
    rows = [row for row in header.grid.rows() if row[0] > header.row]
    units = units_row(rows[0][1]) if rows else None
    if units is not None:
        del rows[0]
    rows = [row for row in rows if any(row[1][index].strip() for index in used if index < len(row[1]))]
    if not rows:
        raise InputError(f"{place} has no values below its header in row {header.row}")
    if header.grid.separator:
        _check_widths(header, rows, place)
    for _, cells in rows:
        cells.extend([""] * (width - len(cells)))
    _refuse_summaries(rows, [index for index in range(width) if index not in used], place)
    return rows, [*(units or ()), *[None] * width]


def _refuse_summaries(rows: list[Row], unused: Collection[int], place: str) -> None:
    """A row of totals has a number in each column, so only its label tells it from a run."""
    for index in unused:
        for number, cells in rows[1:][-10:]:
            label = cells[index]
            if _SUMMARY.fullmatch(label) and sum(other[index] == label for _, other in rows) == 1:
                raise InputError(f"{place}, row {number}: {label.strip()!r} sums up the runs above; remove that row")


def _check_widths(header: Header, rows: list[Row], place: str) -> None:
    width = len(header.cells)
    named = max(index for index, text in enumerate(header.cells) if text) + 1
    full = [cells for _, cells in rows[:1000] if len(cells) >= named]
    # Notes at the end of a row are often left out; a row that ends before its last number has lost a cell somewhere.
    least = max((j + 1 for j in range(named) if any(looks_numeric(cells[j]) for cells in full)), default=0)
    for number, cells in rows:
        if len(cells) > width and any(map(str.strip, cells[named:])):
            raise InputError(
                f"{place}, row {number} has {len(cells)} cells, but the header in row {header.row} has {named}; "
                f"put quotes around a cell that holds {header.grid.separator!r}, such as a number with a decimal comma"
            )
        if len(cells) < least:
            raise InputError(
                f"{place}, row {number} ({cells[0].strip()[:40]!r}...) ends before column "
                f"{header.cells[len(cells)]!r}; complete it or remove it"
            )
