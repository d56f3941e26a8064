"""The whole grid against the 2018 paper's tables, on the default seed and the two after it."""

import numpy as np
import polars as pl
import pytest
import reference as ref

# By field size, and then by rate.
TABLE_1 = np.array([[0.200, 0.637, 0.957, 0.011, 0], [0.998, 0.956, 0, 0, 0], [0.891, 0.001, 0, 0, 0]])
# The printed 0.862 is above chance, and is left out.
TABLE_2 = np.array(
    [[0.729, 0.603, 0.216, 0.192, 0.087], [0.496, 0.269, 0.090, 0.078, 0.069], [0.340, np.nan, 0.047, 0.123, 0.022]]
)


@pytest.mark.parametrize("seed", [2018, 2019, 2020])
def test_the_tables_and_the_dip(tmp_path, seed):
    ref.run(tmp_path, f"seed = {seed}\n[topology.grid]\nsignificance = {{}}")

    def by_pair(name, column):
        return ref.table(tmp_path, name, tau=2000).sort("field_size_cm", "rate_hz")[column].to_numpy().reshape(3, 5)

    difference = np.nanmean(abs(by_pair("grid/errors", "error") - TABLE_2))
    tau, least = ref.table(tmp_path, "grid/errors").group_by("tau").agg(pl.mean("error")).sort("error").row(0)
    agreeing = ((by_pair("grid/significance", "p_value") < 0.05) == (TABLE_1 < 0.05)).sum()
    print(f"\nseed {seed}: {difference:.3f} from Table 2; least error {least:.3f} at τ = {tau}; {agreeing} of Table 1")
    assert difference <= 0.10
    assert 1500 <= tau <= 2750
    assert agreeing >= 11
