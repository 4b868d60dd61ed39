"""Results from elsewhere, stored as a campaign."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .doe.errors import InputError, unknown_name
from .doe.kinds import kind_of
from .doe.study import load_study
from .store.results import open_results
from .store.tables import Table, read_table
from .store.tables.header import simplified, without_unit
from .store.variables import Variable, check_names
from .store.writer import save_imported

if TYPE_CHECKING:
    import xarray


def import_results(
    file: str | os.PathLike[str],
    factors: Sequence[str],
    responses: Sequence[str],
    out: str | os.PathLike[str],
    *,
    categories: Sequence[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> xarray.Dataset:
    """Store each row of a table as a run of a campaign in the folder `out`, and return its results.

    Args:
        file: a CSV, TSV, xlsx or Parquet file.
        factors: the columns that are inputs. A name such as "d [mm]" converts its column to that unit.
        responses: the columns that are results. A row that lacks one becomes a failed run.
        out: a new folder, or one that holds an earlier import, which is replaced.
        categories: those of the columns that are labels, although they look like numbers.
        sheet: the sheet of a workbook, if several hold these columns.
        encoding: the code page of a text file that is neither Unicode nor Western European, such as "cp1251".
        decimal: "." or ",", if the numbers do not show which is the decimal mark.
    """
    inputs, outputs = _wanted(factors, "factors"), _wanted(responses, "responses")
    check_names([Variable(name, "factor") for name in (*inputs, *outputs)])
    labels = list(_wanted(categories, "categories")) if categories else []
    for name in labels:
        if name not in inputs | outputs:
            raise InputError(f"categories: {unknown_name('factor or response', name, inputs | outputs)}")
    table = read_table(
        file, inputs | outputs, text=labels, gaps=outputs, sheet=sheet, encoding=encoding, decimal=decimal
    )
    columns = dict(table)
    variables = []
    for name, column in table.items():
        kind = kind_of(column) if name in inputs or column.dtype == object else "number"
        columns[name] = column.astype(np.int64) if kind == "integer" else column
        variables.append(Variable(name, "factor" if name in inputs else "response", kind, table.units[name]))
    design = {"kind": "table", "file": Path(file).name, "columns": list(inputs)}
    study = load_study({"model": "imported", "responses": list(outputs), "design": design})
    save_imported(out, study.to_json(), variables, columns, _errors(table, list(outputs), Path(file)))
    return open_results(out)


def _wanted(names: Sequence[str], role: str) -> dict[str, str | None]:
    """Each name with the unit that it asks for, if any."""
    split = [without_unit(name.strip()) for name in ([names] if isinstance(names, str) else names)]
    if not split or not all(simplified(name) for name, _ in split):
        raise InputError(f"{role} = {names!r} must name at least one column, and have no empty name")
    return dict(split)


def _errors(table: Table, responses: Sequence[str], file: Path) -> list[str]:
    """Why each row is a failed run, or "" if it is done."""
    missing = {name: table[name] == "" if table[name].dtype == object else np.isnan(table[name]) for name in responses}
    for name, gaps in missing.items():
        if gaps.all():
            raise InputError(f"{file}: the column {name!r} has no values; leave it out of the responses")
    errors = [""] * len(table.rows)
    for index in np.flatnonzero(np.any(list(missing.values()), axis=0)):
        lacking = ", ".join(name for name in responses if missing[name][index])
        errors[index] = f"no value of {lacking} in row {table.rows[index]} of {file.name}"
    return errors
