"""How often the shift control finds the true number of obstacles in simulated recordings."""

import itertools
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import reference as ref

STEPS, CELLS = 5000, 150


def verdicts(folder: Path, rate_hz: int, trials: int, taus: list[int]) -> pl.DataFrame:
    """For each simulation and τ, its `holes` and the number of loops `found` at p ≤ 0.05."""
    raster = f"raster = {{ rate_hz = {rate_hz}, field_size_cm = 16 }}"
    ref.run(folder, f"[topology.arenas]\ntrials = {trials}\n{raster}\nevents.tau = 0")
    holes = {}
    for obstacles, trial in itertools.product(range(5), range(trials)):
        spikes = ref.table(folder, "arenas/spikes", obstacles=obstacles, trial=trial)
        counts = np.zeros((STEPS, CELLS), dtype=np.uint16)
        counts[spikes["step"].to_numpy(), spikes["cell"].to_numpy()] = spikes["count"].to_numpy()
        np.save(folder / f"{obstacles}-{trial}.npy", counts)
        holes[f"{obstacles}-{trial}.npy"] = obstacles
    ref.run(folder, f"[recording.lab]\nfiles = {list(holes)}\nevents.tau = {taus}\ncontrol.shifts = 19")
    found = ref.table(folder, "lab/loops").group_by("tau", "recording").agg(found=(pl.col("p_value") <= 0.05).sum())
    return found.with_columns(holes=pl.col("recording").replace_strict(holes))


def main() -> None:
    print("| Rate | τ | Right | Too few | Too many |\n|---|---|---|---|---|")
    for rate_hz in [12, 16, 20]:
        with tempfile.TemporaryDirectory() as folder:
            all_taus = verdicts(Path(folder), rate_hz, 10, [1000, 2000, 5000])
        for (tau,), rows in all_taus.sort("tau").group_by("tau", maintain_order=True):
            found, holes = rows["found"], rows["holes"]
            tallies = " | ".join(str(which.sum()) for which in [found == holes, found < holes, found > holes])
            print(f"| {rate_hz} Hz | {tau} | {tallies} |", flush=True)


if __name__ == "__main__":
    main()
