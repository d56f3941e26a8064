"""How often the shift control finds the true number of obstacles in simulated recordings."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import reference as ref

STEPS, CELLS = 5000, 150


def counts(folder: Path, rate: int, obstacles: int, trial: int) -> np.ndarray:
    spikes = ref.table(folder, "arenas/spikes", rate_hz=rate, obstacles=obstacles, trial=trial)
    matrix = np.zeros((STEPS, CELLS), dtype=np.uint16)
    matrix[spikes["step"].to_numpy(), spikes["cell"].to_numpy()] = spikes["count"].to_numpy()
    return matrix


def main() -> None:
    print("| Rate | τ | Right | Too few | Too many | A loop where there is none |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ref.run(folder, "[topology.arenas]\nraster = { rate_hz = [14, 20], field_size_cm = 15 }\nevents.tau = 0")
        for rate in [14, 20]:
            truth = {f"{obstacles}-{trial}.npy": obstacles for obstacles in range(5) for trial in range(10)}
            for index, (file, obstacles) in enumerate(truth.items()):
                np.save(folder / file, counts(folder, rate, obstacles, index % 10))
            ref.run(
                folder, f"[recording.lab]\nfiles = {list(truth)}\nevents.tau = [1000, 2000, 3000, 5000]\ncontrol = {{}}"
            )
            found = (
                ref.table(folder, "lab/loops").group_by("tau", "recording").agg(real=(pl.col("p_value") <= 0.05).sum())
            )
            for (tau,), rows in sorted(found.group_by("tau"), key=lambda group: group[0]):
                holes = np.array([truth[file] for file in rows["recording"]])
                excess = rows["real"].to_numpy().astype(int) - holes
                tallies = " | ".join(str(int(which.sum())) for which in [excess == 0, excess < 0, excess > 0])
                print(f"| {rate} Hz | {tau} | {tallies} | {(excess[holes == 0] > 0).sum()} of 10 |", flush=True)


if __name__ == "__main__":
    main()
