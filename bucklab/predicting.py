"""Answering a table of queries."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .doe.errors import InputError
from .store.tables import read_table, write_table
from .surrogate.trained import Surrogate


@dataclass(frozen=True)
class Answered:
    inputs: tuple[str, ...]  # those that were given
    queries: int
    flagged: int
    first_reason: str


def predict_table(
    surrogate: Surrogate, source: Path, target: Path, common: Mapping[str, str], **options: Any
) -> Answered:
    """Write the inputs of each row of `source`, and its answers, to `target`. `common` inputs hold for every row."""
    if source.exists() and target.exists() and source.samefile(target):
        raise InputError(f"--output {target} would replace the input table; choose another name")
    units = {name: factor.unit for name, factor in surrogate.factors.items()}
    units |= {name: fixed.unit for name, fixed in surrogate.fixed.items()}
    text = [name for name, factor in surrogate.factors.items() if factor.categories]
    text += [name for name, fixed in surrogate.fixed.items() if isinstance(fixed.value, str)]
    numbers = [name for name in units if name not in text]
    table = read_table(source, units, optional=[*surrogate.fixed, *common], text=text, numbers=numbers, **options)
    if twice := [name for name in common if name in table]:
        raise InputError(f"{twice[0]} is given both as a column of {source} and as name=value; give it once")
    try:
        answers = surrogate.predict(**table, **common)
    except InputError as error:
        if found := re.match(r"query (\d+)(: .*)", str(error), re.DOTALL):
            raise InputError(f"{source}, row {table.rows[int(found[1]) - 1]}{found[2]}") from None
        raise
    constants = {name: value if name in text else float(value) for name, value in common.items()}
    for name, output in surrogate.responses.items():
        units |= dict.fromkeys((name, f"{name}_lower", f"{name}_upper"), output.unit)
    write_table(pd.DataFrame({**table, **constants, **answers}), target, units)
    flagged, reason = np.flatnonzero(answers["extrapolated"]), ""
    if len(flagged):
        reasons = surrogate.why_extrapolated(**{name: column[flagged[0]] for name, column in table.items()}, **common)
        reason = f"row {table.rows[flagged[0]]}: {'; '.join(reasons)}"
    return Answered((*table, *common), len(table.rows), len(flagged), reason)
