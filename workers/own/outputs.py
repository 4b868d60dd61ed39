"""Reading responses from what a program leaves in its folder."""

import json
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from ...doe.command import Command, Reading
from ...doe.model import Result
from ...doe.text import marked_encoding
from .results import checked_result

STDOUT, STDERR = "bucklab.stdout", "bucklab.stderr"
# Fortran writes 1.5D+03, and 1.5+103 when the exponent has three digits.
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([+-]?\d+)|(?<=\d)([+-]\d{3}))?")


def read_responses(command: Command, folder: Path, responses: Sequence[str]) -> Result:
    """The `responses` of a finished run; all of them if none is named."""
    result: Result = {}
    others = [name for name in responses if name not in command.responses]
    if command.results is not None and (others or not responses):
        try:
            result = checked_result(json.loads(_content(folder, command.results)), others, command.results)
        except json.JSONDecodeError as error:
            raise ValueError(f"{command.results} is not JSON: {error}") from None
    for name, reading in command.responses.items():
        if name in responses or not responses:
            result[name] = _read(name, reading, folder)
    for name, value in result.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError(f"{name} is {value}")
    return result


def last_words(folder: Path) -> str:
    """The last line in which the program spoke of an error, else its last line, to be appended to a message."""
    for name in (STDERR, STDOUT):
        with (folder / name).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 4000))
            lines = [line.strip() for line in file.read().decode(errors="replace").splitlines() if line.strip()]
        if lines:
            return f"; it said {([line for line in lines if 'error' in line.lower()] or lines)[-1][:200]!r}"
    return ""


def _content(folder: Path, name: str) -> str:
    if not (folder / name).is_file():
        raise ValueError(f"the program wrote no {name}{last_words(folder)}")
    data = (folder / name).read_bytes()
    return data.decode(marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff").replace("\r\n", "\n")


def _read(name: str, reading: Reading, folder: Path) -> float | str:
    source = reading.file or "the standard output"
    found = re.findall(reading.pattern, _content(folder, reading.file or STDOUT), re.MULTILINE)
    if not found:
        raise ValueError(f"the pattern for {name} matches nothing in {source}{last_words(folder)}")
    if reading.occurrence == "only" and len(set(found)) > 1:
        raise ValueError(
            f'the pattern for {name} matches {len(found)} times in {source}; set occurrence = "first" or "last"'
        )
    text = found[0 if reading.occurrence == "first" else -1].strip()
    if reading.kind == "category":
        return text
    number = _NUMBER.fullmatch(text)
    if number is None:
        raise ValueError(
            f'{name} = {text[:60]!r} in {source} is not a number; mend the pattern, or set kind = "category"'
        )
    return float(f"{number[1]}e{number[2] or number[3] or 0}") * reading.scale
