"""Draw docs/pictures/six-factors.png from the campaign of six-factors.toml.

bucklab run examples/six-factors.toml --out out/six-factors
python examples/six_factors_picture.py out/six-factors docs/pictures/six-factors.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import bucklab

FACTORS = ["n", "d", "t", "s_over_d", "slenderness", "imperfection"]
RESPONSES = {"critical_load": "#1f5fa8", "ultimate_load": "#d9730d", "lip_stiffness": "#4d9463"}


def main(campaign: str, picture: str) -> None:
    runs = bucklab.open_results(campaign)[[*FACTORS, *RESPONSES]].to_dataframe()
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes, places = figure.subplots(), np.arange(len(FACTORS))
    for offset, (response, colour) in enumerate(RESPONSES.items()):
        means = [np.log(runs[response]).groupby(runs[factor]).mean() for factor in FACTORS]
        changes = [round(100 * np.expm1(mean.iloc[-1] - mean.iloc[0])) for mean in means]
        axes.bar_label(axes.bar(places + 0.27 * (offset - 1), changes, 0.27, color=colour, label=response), fontsize=8)
    axes.set_xticks(places, [f"{name}\n{runs[name].min():g} → {runs[name].max():g}" for name in FACTORS])
    axes.set_ylabel("Change of the geometric mean, %")
    axes.axhline(0, color="black", linewidth=0.8)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
