"""`results.zarr`: the current study's runs as plain xarray, written whole and then swapped into place."""

import json
import re
import shutil
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import xarray as xr

from ..doe.errors import InputError
from .errors import check_format, writing
from .sheet import Sheet
from .swap import aside, replace_folder
from .variables import RECORDS

NAME = "results.zarr"
FORMAT_VERSION = 1
CHUNK_RUNS = 32_768
_READ_ATTEMPTS = 16
_UNSAFE = re.compile(r'[%/\\:*?"|<>\x00-\x1f]|^\.|^z(?=arr\.json$)')


def write_snapshot(folder: Path, sheet: Sheet, attrs: Mapping[str, Any]) -> None:
    """Replace the snapshot by the finished rows of `sheet`, a chunk at a time so that memory stays bounded."""
    rows = np.flatnonzero(sheet.state)
    lengths = sheet.curve_lengths(rows)
    attrs = {
        "format_version": FORMAT_VERSION,
        **sheet.attrs,
        **attrs,
        "fixed": sheet.fixed,
        "open_units": sheet.open_units,
        "variables": [variable.name for variable in sheet.variables],
        "design_rows": len(sheet.state),
        "pending": len(sheet.state) - len(rows),
    }
    staged = folder / f".{NAME}.new"
    shutil.rmtree(staged, ignore_errors=True)
    try:
        with writing(folder / NAME):
            for start in range(0, max(len(rows), 1), CHUNK_RUNS):
                part = sheet.dataset(rows[start : start + CHUNK_RUNS], lengths).assign_attrs(attrs)
                _write_part(part.rename_vars({name: escaped(str(name)) for name in part}), staged, first=start == 0)
            replace_folder(staged, folder / NAME)
    finally:
        shutil.rmtree(staged, ignore_errors=True)


def _write_part(part: xr.Dataset, path: Path, first: bool) -> None:
    # Zarr format 2 is the one whose text arrays and consolidated metadata every reader takes without a warning.
    if first:
        encoding = {name: {"chunks": (max(len(data), 1), *data.shape[1:])} for name, data in part.items()}
        part.to_zarr(path, mode="w", zarr_format=2, consolidated=True, write_empty_chunks=True, encoding=encoding)
    else:
        part.to_zarr(path, append_dim="run", zarr_format=2, consolidated=True, write_empty_chunks=True)


def escaped(name: str) -> str:
    """`name` with what a file name cannot hold written as in a URL: d/t becomes d%2Ft."""
    return _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", name)


def snapshot_attrs(folder: Path) -> dict[str, Any] | None:
    """The snapshot's attributes, or None if there are none to read."""
    try:
        attrs = json.loads((_location(folder) / ".zattrs").read_bytes())
    except (OSError, ValueError):
        return None
    check_format(folder / NAME, attrs.get("format_version"), FORMAT_VERSION)
    return attrs


def read_snapshot(folder: Path) -> xr.Dataset:
    """The whole snapshot in memory. It is read again if a running driver replaced it meanwhile."""
    problem = "it keeps changing"
    for attempt in range(_READ_ATTEMPTS):
        time.sleep(0.002 * attempt)
        attrs = snapshot_attrs(folder)
        if attrs is None:
            problem = "it has no attributes"
            continue
        try:
            dataset = _load(_location(folder), attrs)
        except Exception as error:  # each codec has its own error for a chunk that is gone or cut short
            problem = f"{type(error).__name__}: {error}"
            continue
        if attrs == dataset.attrs == snapshot_attrs(folder):
            return dataset
    if not _location(folder).exists():
        raise InputError(f"{folder} holds no campaign (it has no {NAME}); give the --out folder of a run or an import")
    raise InputError(f"cannot read {folder / NAME} ({problem}); run the study again to rebuild it from the journal")


def _load(path: Path, attrs: Mapping[str, Any]) -> xr.Dataset:
    with xr.open_zarr(path, chunks=None, consolidated=True, decode_times=False, decode_timedelta=False) as stored:
        data = {}
        for name, array in stored.items():
            if not _has_every_chunk(path / str(name), array):
                raise FileNotFoundError(f"part of {name} is missing")
            values = _texts(array) if array.attrs["kind"] == "category" else array.values
            data[unquote(str(name))] = xr.Variable(array.dims, values, array.attrs, fastpath=True)
        ordered = {name: data.pop(name) for name in attrs["variables"]}
        return xr.Dataset(ordered | {record.name: data[record.name] for record in RECORDS}, attrs=stored.attrs)


def _texts(array: xr.DataArray) -> np.ndarray:
    """Read a chunk at a time, with equal texts as one object: a million times "done" would take 50 MB."""
    texts = np.empty(len(array), object)
    for start in range(0, len(array), CHUNK_RUNS):
        seen: dict[str, str] = {}
        chunk = array[start : start + CHUNK_RUNS].values.tolist()
        texts[start : start + CHUNK_RUNS] = [seen.setdefault(text, text) for text in chunk]
    return texts


def _has_every_chunk(path: Path, array: xr.DataArray) -> bool:
    """Zarr would read a lost chunk as zeros."""
    chunks = -(-len(array) // array.encoding["chunks"][0])
    return sum(not file.name.startswith(".") for file in path.iterdir()) == chunks


def _location(folder: Path) -> Path:
    path = folder / NAME
    return path if path.exists() else aside(path)
