"""A campaign in memory: one compact column for each variable, one row for each row of the design."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..doe.model import Result, Value
from .identity import ID_LENGTH
from .journal import Record
from .variables import RECORDS, Variable, check_names

PENDING, DONE, FAILED = 0, 1, 2
_DTYPES: dict[str, type] = {"number": np.float64, "integer": np.int64, "category": object, "curve": object}


class Sheet:
    """The inputs and the results so far. A missing response is NaN if it is a number, and otherwise None."""

    def __init__(self, variables: Sequence[Variable], inputs: Mapping[str, Any], size: int, attrs: Mapping[str, Any]):
        """`inputs` holds an array for each factor and a single value for each fixed input."""
        check_names(variables)
        self.variables = tuple(variables)
        self.attrs = dict(attrs)
        self.factors = [variable.name for variable in variables if variable.role == "factor"]
        self.responses = [variable.name for variable in variables if variable.role == "response"]
        self.fixed: dict[str, Value] = {v.name: inputs[v.name] for v in variables if v.role == "fixed"}
        self.columns = {variable.name: _column(variable, inputs, size) for variable in variables}
        self.ids = np.zeros(size, f"S{ID_LENGTH}")
        self.state = np.full(size, PENDING, np.int8)
        self.errors = np.full(size, "", object)
        self.seconds = np.full(size, np.nan)

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> "Sheet":
        """The sheet that gave `dataset`, less the inputs of its pending rows."""
        variables = [Variable.from_attrs(str(name), data.attrs) for name, data in dataset.data_vars.items()]
        variables = [variable for variable in variables if variable.role != "record"]
        size, rows = dataset.attrs["design_rows"], dataset["design_row"].values
        inputs = {v.name: np.zeros(size, _DTYPES[v.kind]) for v in variables if v.role == "factor"}
        sheet = cls(variables, inputs | dataset.attrs["fixed"], size, dataset.attrs)
        for variable in variables:
            values = dataset[variable.name].values
            if variable.kind == "curve":
                for row, points in zip(rows, values, strict=True):
                    sheet.columns[variable.name][row] = points[~np.isnan(points[:, 0])]
            elif variable.role != "fixed":
                sheet.columns[variable.name][rows] = values
        sheet.ids[rows] = dataset["run_id"].values
        sheet.state[rows] = np.where(dataset["status"].values == "done", DONE, FAILED)
        sheet.errors[rows] = dataset["error"].values
        sheet.seconds[rows] = dataset["run_seconds"].values
        return sheet

    def factor_values(self, row: int) -> dict[str, Value]:
        return {name: self.columns[name].item(row) for name in self.factors}

    def known(self, row: int) -> Result:
        """The responses that `row` has so far."""
        values = {name: self.columns[name].item(row) for name in self.responses}
        return {
            name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in values.items()
            if isinstance(value, np.ndarray | str) or (value is not None and not np.isnan(value))
        }

    def put(self, row: int, record: Record) -> None:
        """Merge a finished run into `row`. A failure counts only if this study asks for all that it failed on."""
        for name in self.responses:
            if name in record.results:
                value = record.results[name]
                self.columns[name][row] = np.array(value, float) if isinstance(value, list) else value
        self.seconds[row] = record.seconds
        if all(name in record.results for name in self.responses) or len(self.known(row)) == len(self.responses):
            self.errors[row], self.state[row] = "", DONE
        elif record.error and all(name in self.responses for name in record.failed_on):
            self.errors[row], self.state[row] = record.error, FAILED
        else:
            self.errors[row], self.state[row] = "", PENDING

    def curve_lengths(self, rows: np.ndarray) -> dict[str, int]:
        """The number of points in the longest of each curve."""
        return {
            variable.name: max([1, *(len(c) for c in self.columns[variable.name][rows] if c is not None)])
            for variable in self.variables
            if variable.kind == "curve"
        }

    def dataset(self, rows: np.ndarray, lengths: Mapping[str, int]) -> xr.Dataset:
        """`rows` as a dataset without attributes of its own, its curves padded to `lengths`."""
        columns = {name: column[rows] for name, column in self.columns.items()} | {
            "status": np.array(["", "done", "failed"], object)[self.state[rows]],
            "error": self.errors[rows],
            "run_id": self.ids[rows].astype(str).astype(object),
            "run_seconds": self.seconds[rows],
            "design_row": rows.astype(np.int64),
        }
        data = {}
        for variable in (*self.variables, *RECORDS):
            name, values = variable.name, columns[variable.name]
            if variable.kind == "curve":
                dims = ("run", f"{name}_point", "xy")
                data[name] = xr.Variable(dims, _padded(values, lengths[name]), variable.attrs())
                continue
            if variable.kind == "category":
                values = np.where(np.equal(values, None), "", values)  # type: ignore[call-overload]
            data[name] = xr.Variable(("run",), values, variable.attrs(), fastpath=True)
        return xr.Dataset(data)


def _column(variable: Variable, inputs: Mapping[str, Any], size: int) -> np.ndarray:
    if variable.role == "response":
        return np.full(size, None if variable.kind in ("category", "curve") else np.nan)
    values = np.asarray(inputs[variable.name], _DTYPES[variable.kind])
    return np.broadcast_to(values, size) if variable.role == "fixed" else values


def _padded(curves: np.ndarray, length: int) -> np.ndarray:
    padded = np.full((len(curves), length, 2), np.nan)
    for target, points in zip(padded, curves, strict=True):
        if points is not None:
            target[: len(points)] = points[:length]
    return padded
