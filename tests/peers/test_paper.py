"""The whole grid against the 2018 paper, on the default seed and the nine after it. It prints each spread."""

import itertools
import shutil

import numpy as np
import polars as pl
import reference as ref

# By field size, and then by rate.
TABLE_1 = np.array([[0.200, 0.637, 0.957, 0.011, 0], [0.998, 0.956, 0, 0, 0], [0.891, 0.001, 0, 0, 0]])
# The printed 0.862 is above chance, and is left out.
TABLE_2 = np.array(
    [[0.729, 0.603, 0.216, 0.192, 0.087], [0.496, 0.269, 0.090, 0.078, 0.069], [0.340, np.nan, 0.047, 0.123, 0.022]]
)

PIPELINE = """
[topology.grid]
significance = {}
[topology.cut]
raster.field_size_cm = 15
events = { leave_out = ["across", "spurious"], spurious_reach = [2, 2.5], tau = 5000 }
[topology.counted]
raster.field_size_cm = 15
events.tau = 2000
excess.tau = 2000
"""


def measure(folder, seed):
    """The errors and the sides of 0.05 at τ = 2000, and one number for each finding."""
    ref.run(folder, f"seed = {seed}{PIPELINE}")

    def by_pair(name, column):
        return ref.table(folder, name, tau=2000).sort("field_size_cm", "rate_hz")[column].to_numpy().reshape(3, 5)

    def curve(**equal):
        return ref.table(folder, "grid/errors", **equal).group_by("tau").agg(pl.mean("error")).sort("tau")

    def cured(edges, reach):
        whole = curve(field_size_cm=15)["error"]
        without = ref.table(folder, "cut/errors", leave_out=edges, spurious_reach=reach)["error"].mean()
        return (whole[-1] - without) / (whole[-1] - whole.min())

    def forgotten(needs):
        loops = {
            fate: ref.table(folder, "counted/excess_loops", needs=needs, fate=fate)["loops"].sum()
            for fate in ("filled", "forgotten")
        }
        return loops["forgotten"] / sum(loops.values())

    errors, sides = by_pair("grid/errors", "error"), by_pair("grid/significance", "p_value") < 0.05
    tau, least = curve().sort("error").row(0)
    numbers = {
        "difference from Table 2": np.nanmean(abs(errors - TABLE_2)),
        "cells that agree with Table 1": (sides == (TABLE_1 < 0.05)).sum(),
        "best τ": tau,
        "least error": least,
        "error at τ = 5000": curve()["error"][-1],
        "rise gone without edges over 2 sizes": cured("spurious", 2),
        "rise gone without edges over 2.5 sizes": cured("spurious", 2.5),
        "rise gone without edges across obstacles": cured("across", 2),
        "forgotten, across an obstacle": forgotten("across"),
        "forgotten, on open ground with a spurious edge": forgotten("open"),
        "forgotten, with no spurious edge": forgotten("sound"),
    }
    shutil.rmtree(folder)
    return np.where(np.isnan(TABLE_2), np.nan, errors), sides, numbers


def test_the_tables_and_the_dip(tmp_path):
    errors, sides, numbers = zip(*(measure(tmp_path / str(seed), seed) for seed in range(2018, 2028)), strict=True)
    found = {name: [own[name] for own in numbers] for name in numbers[0]}
    found["two seeds: difference"] = [np.nanmean(abs(a - b)) for a, b in itertools.combinations(errors, 2)]
    found["two seeds: cells that agree"] = [(a == b).sum() for a, b in itertools.combinations(sides, 2)]
    print()
    for name, values in found.items():
        print(f"{name}: mean {np.mean(values):.4g}, from {min(values):.4g} to {max(values):.4g}")
    assert np.mean(found["difference from Table 2"]) <= 0.10
    assert np.mean(found["cells that agree with Table 1"]) >= 11
    assert 1500 <= min(found["best τ"]) and max(found["best τ"]) <= 2750
