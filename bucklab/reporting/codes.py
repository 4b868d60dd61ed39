"""FE against code: each design-code value beside the response that it is meant to stay below."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..surrogate.sensitivity.coding import Column, most_telling
from ..surrogate.sensitivity.runs import Runs, variables
from ..surrogate.sensitivity.tables import Table, with_unit
from ..surrogate.sensitivity.wording import counted, number, percent, span
from .run_words import in_common, in_words
from .svg import Axis, Chart, Figure, scattered

MOST_POINTS = 600
MOST_LISTED = 5
LEGEND = [("dots s0", "safe"), ("cross", "unsafe: the code gives more than FE")]


@dataclass(frozen=True)
class Comparison:
    code: str
    finding: str
    unsafe: bool = False
    figures: tuple[Figure, ...] = ()
    worst: Table | None = None


def comparisons(results: xr.Dataset, runs: Runs) -> list[Comparison]:
    responses = variables(results, "response", "number")
    return [
        _compare(results, runs, name, data.attrs["resistance_for"])
        for name, data in responses.items()
        if data.attrs.get("resistance_for")
    ]


def _compare(results: xr.Dataset, runs: Runs, name: str, target: str) -> Comparison:
    if target not in variables(results, "response", "number"):
        return Comparison(name, f"{name} is not checked against FE, as the study does not compute {target}.")
    code, fe = results[name].values[runs.rows], results[target].values[runs.rows]
    both = np.flatnonzero(np.isfinite(code) & np.isfinite(fe) & (fe > 0))
    if not len(both):
        return Comparison(name, f"{name} is not checked against FE, as no run has both it and a positive {target}.")
    code, fe, factors = code[both], fe[both], [column.take(both) for column in runs.factors]
    ratio, unsafe = code / fe, code > fe
    worst = np.argsort(-ratio, kind="stable")[: min(MOST_LISTED, unsafe.sum())]
    shown = np.union1d(scattered(len(both), MOST_POINTS), worst)
    sample = f"{len(shown):,} of the {len(both):,} runs, with the worst among them." * (len(shown) < len(both))
    unit = runs.units[target]
    figures = [_against(with_unit(name, unit), with_unit(target, unit), code[shown], fe[shown], sample)]
    if (factor := most_telling(factors, ratio)) is not None:
        figures.append(_ratios(with_unit(factor.name, runs.units[factor.name]), factor.take(shown), ratio[shown]))
    rows = [[in_words(results, runs.rows[both[i]]), number(fe[i]), number(code[i]), f"{ratio[i]:.3f}"] for i in worst]
    table = Table(["The most unsafe runs", with_unit("FE", unit), with_unit("Code", unit), "Code / FE"], rows)
    between = span(ratio.min(), ratio.max(), "")
    finding = f"{name} is safe in all {counted(len(both), 'run')}: it gives {between} times {target}."
    if unsafe.any():
        finding = (
            f"{name} is unsafe in {unsafe.sum():,} of {counted(len(both), 'run')}: it is above {target} by up to "
            f"{percent(ratio.max() - 1)}.{in_common('unsafe', factors, unsafe, runs.units)}"
        )
    return Comparison(name, finding, bool(unsafe.any()), tuple(figures), table)


def _against(title: str, fe_title: str, code: np.ndarray, fe: np.ndarray, caption: str) -> Figure:
    x, y = (Axis.over(text, np.concatenate([code, fe])) for text in (f"FE: {fe_title}", title))
    chart = Chart(x, y, 430, 300)
    chart.area([x.low, x.high, x.low], [x.low, x.high, x.high], "unsafe-zone")
    chart.line([x.low, x.high], [x.low, x.high], "guide")
    _mark(chart, fe, code, code > fe)
    return chart.figure(LEGEND, caption)


def _ratios(title: str, factor: Column, ratio: np.ndarray) -> Figure:
    x, places = Axis.of_levels(title, factor.values.tolist())
    y = Axis.over("code / FE", [ratio.min(), ratio.max(), 1.0])
    chart = Chart(x, y, 430, 300)
    chart.area([x.low, x.high, x.high, x.low], [1, 1, y.high, y.high], "unsafe-zone")
    chart.line([x.low, x.high], [1, 1], "guide")
    _mark(chart, np.array(places)[factor.codes], ratio, ratio > 1)
    return chart.figure(caption=f"The ratio against {factor.name}, the factor that it follows most.")


def _mark(chart: Chart, x: np.ndarray, y: np.ndarray, unsafe: np.ndarray) -> None:
    chart.dots(x[~unsafe], y[~unsafe], "s0")
    chart.crosses(x[unsafe], y[unsafe], "unsafe")
