"""Times transience and its peers on the same inputs, checks that they agree, and prints the ratios.

Our times are of the whole study. A peer's time is that of a sample from across the grid, scaled up,
and leaves out the building of its input.
Name parts to run only those: zigzag, bottleneck, speedup, build, relearning, study, model, scale, recording.
"""

import itertools
import os
import platform
import random
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import gudhi
import numpy as np
import polars as pl
import reference as ref
from gudhi import hera
from kernels import STUDY, bottleneck, build, cold_run, one_core, speedup, zigzag
from rows import require, row
from scipy import linalg

SERIES = [{"rate_hz": rate, "field_size_cm": size} for rate in (12, 14, 16, 18, 20) for size in (14, 15, 16)]
SIMULATIONS = [{"obstacles": obstacles, "trial": trial} for obstacles in range(5) for trial in range(10)]
TAUS = range(50, 5001, 50)
PAIRS, NULL_TRIALS, STEPS = 50 * 49 // 2, 5000, 5000


def ratio(work: str, ours_s: float, peer_s: float, peer: str) -> None:
    row(work, f"{ours_s:.2f} s; {peer}: {peer_s:,.{2 if peer_s < 100 else 0}f} s", f"{peer_s / ours_s:,.2f} times")


def zigzag_peer(folder: Path, rng: random.Random) -> tuple[float, str]:
    """Every τ three times, and every pair of rate and size 20 times, by Dionysus's quicker method."""
    taus, seconds, fast = rng.sample(list(TAUS) * 3, 300), [], None
    for series in SERIES * 5:
        simulation = series | rng.choice(SIMULATIONS)
        groups = ref.groups_of(ref.table(folder, "grid/spikes", **simulation), STEPS)
        for tau in [taus.pop() for _ in range(4)]:
            spells = ref.window(groups, tau)
            if fast is None:
                fast = ref.dionysus_bars(spells, STEPS, fast=True)[1] < ref.dionysus_bars(spells, STEPS)[1]
            bars, spent = ref.dionysus_bars(spells, STEPS, fast=fast)
            require(bars == ref.bars_of(ref.table(folder, "grid/barcodes", tau=tau, **simulation)), (simulation, tau))
            seconds.append(spent)
    method = "fast_zigzag" if fast else "zigzag_homology_persistence"
    return float(np.mean(seconds)) * len(SERIES) * len(SIMULATIONS) * len(TAUS), method


def barcodes(folder: Path, **series: int) -> list[ref.Bars]:
    rows = ref.table(folder, "grid/barcodes", **series)
    return [ref.bars_of(rows.filter(**simulation)) for simulation in SIMULATIONS]


def distances_peer(folder: Path, rng: random.Random) -> tuple[float, float]:
    """One pair from each matrix, by GUDHI and by exact Hera."""
    seconds = np.zeros(2)
    for series, tau in itertools.product(SERIES, TAUS):
        pair = ref.table(folder, "grid/distances", tau=tau, **series).row(rng.randrange(PAIRS), named=True)
        rows = ref.table(folder, "grid/barcodes", tau=tau, **series)
        a, b = (
            ref.bars_of(rows.filter(obstacles=pair[f"obstacles_{end}"], trial=pair[f"trial_{end}"])) for end in "ab"
        )
        diagrams = ref.diagram(a), ref.diagram(b)
        started = time.thread_time()
        gudhi.bottleneck_distance(*diagrams)
        between = time.thread_time()
        exact = hera.bottleneck_distance(*diagrams, 0)
        seconds += [between - started, time.thread_time() - between]
        require(exact == pair["distance"], pair)
    return seconds[0] * PAIRS, seconds[1] * PAIRS


def significance_peer(folder: Path) -> float:
    """Two null trials for each pair of rate and size; only their distances are timed."""
    rng, seconds = np.random.default_rng(0), 0.0
    for series in SERIES:
        observed = barcodes(folder, tau=2000, **series)
        condensed = ref.table(folder, "grid/distances", tau=2000, **series)["distance"].to_list()
        ours = ref.table(folder, "grid/significance", **series)["silhouette"].item()
        require(abs(ref.silhouette(condensed, 5) - ours) < 1e-12, series)
        for trial in [ref.null_barcodes(observed, rng) for _ in range(2)]:
            started = time.thread_time()
            for a, b in itertools.combinations(trial, 2):
                gudhi.bottleneck_distance(a, b)
            seconds += time.thread_time() - started
    return seconds / 2 * NULL_TRIALS


def relearning_peer(seeds: int) -> tuple[float, float, np.ndarray]:
    """One LU and one Cholesky factorisation a seed, and all 11 falling factors in one product.

    Returns the seconds without and with the drawing of the networks, and δ.
    """
    rng, kept, seconds, deltas = np.random.default_rng(0), 1 - np.linspace(0, 1, 11), 0.0, []
    began = time.thread_time()
    for _ in range(seeds):
        x, d = rng.normal(size=(100, 100)), rng.normal(size=(100, 1))
        started = time.thread_time()
        w1 = np.linalg.solve(x, d) * kept
        gram = linalg.cho_factor(x[50:] @ x[50:].T, check_finite=False)
        w2 = w1 + x[50:].T @ linalg.cho_solve(gram, d[50:] - x[50:] @ w1, check_finite=False)
        deltas.append(((x[:50] @ w1 - d[:50]) ** 2).sum(0) - ((x[:50] @ w2 - d[:50]) ** 2).sum(0))
        seconds += time.thread_time() - started
    return seconds, time.thread_time() - began, np.array(deltas)


@one_core()
def relearning(scratch: Path) -> None:
    """Each one's quickest of seven turns. The two draw their own networks, so means are compared."""
    folder, seeds = scratch / "ours", 5000
    turns = [(cold_run(folder, f"[relearning.falling]\nseeds = {seeds}"), relearning_peer(seeds)) for _ in range(7)]
    peer_s, drawing_too_s, deltas = min((peer for _, peer in turns), key=lambda peer: peer[0])
    summary = ref.table(folder, "falling/delta_summary")
    gap = abs(summary["mean"].to_numpy() - deltas.mean(0) / 50)
    require(bool((gap <= 6 * summary["std_error"].to_numpy() + 1e-12).all()), "mean δ")
    ours_s = min(ours.total("seconds", "seeds", "weights", "delta") for ours, _ in turns)
    ratio(f"Relearning, {seeds} seeds", ours_s, peer_s, "NumPy")
    ratio(f"Relearning, {seeds} seeds", ours_s, drawing_too_s, "NumPy, drawing its networks as we do")


def study(scratch: Path) -> None:
    folder, rng = scratch / "one", random.Random(0)
    one = ref.run(folder, STUDY, "--jobs=1")
    two = ref.run(scratch / "two", STUDY, "--jobs=2")
    files = [path for path in (folder / "data").rglob("*") if path.is_file()]
    idle = min(ref.run(scratch / "two", STUDY, "--jobs=2").wall_s for _ in range(5))
    extended = ref.run(scratch / "two", STUDY, "--jobs=2", "--set=events.tau=[{from=50,to=5000,step=50},2025]")

    zigzag_s, method = zigzag_peer(folder, rng)
    peer = f"Dionysus's `{method}`, from 300 barcodes"
    ratio("Zigzag, with events", one.total("seconds", "events", "barcode"), zigzag_s, peer)
    gudhi_s, hera_s = distances_peer(folder, rng)
    ratio("Distance matrices", one.total("seconds", "distances"), gudhi_s, "GUDHI, from 1,500 pairs")
    ratio("Distance matrices", one.total("seconds", "distances"), hera_s, "exact Hera, from 1,500 pairs")
    null_s = significance_peer(folder)
    ratio("Significance", one.total("seconds", "null", "significance"), null_s, "GUDHI, from 30 null trials")
    numpy_s = relearning_peer(100)[0]
    ratio("The whole study, CPU time", one.cpu_s, zigzag_s + gudhi_s + null_s + numpy_s, "Dionysus, GUDHI and NumPy")
    row(
        "Two threads against one",
        f"{two.wall_s:.1f} s against {one.wall_s:.1f} s",
        f"{one.wall_s / two.wall_s:.2f} times",
    )
    row("A run with nothing to do (best of 5)", f"{idle * 1000:.0f} ms", f"{idle / two.wall_s:.2%} of a cold run")
    row("One more τ", f"{extended.wall_s:.2f} s", f"{extended.wall_s / two.wall_s:.1%} of a cold run")
    size = f"{sum(path.stat().st_size for path in files) / 1e9:.2f} GB on disk"
    row(
        "Size",
        f"{sum('store' in path.parts for path in files)} files in the store; {size}",
        f"{two.memory_gb:.2f} GB of memory",
    )
    stages = ["trajectory", "raster", "events", "barcode", "distances", "classification", "null", "tables"]
    row("Seconds by stage", ", ".join(f"{stage} {one.total('seconds', stage):.1f}" for stage in stages), "")


def model(scratch: Path) -> None:
    """The study with a Python copy of our Poisson model, which draws other spikes."""
    # The program takes its interpreter from there.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    copy = f"{Path(__file__).resolve().with_name('poisson.py')}:fire"
    grid = f"{{ model = '{copy}', rate_hz = [12, 14, 16, 18, 20], field_size_cm = [14, 15, 16] }}"
    runs = {"ours": ref.run(scratch / "ours", STUDY), "copy": ref.run(scratch / "copy", STUDY, f"--set=raster={grid}")}
    spikes = [ref.table(scratch / name, "grid/spikes", trial=0)["count"].to_numpy().sum() for name in runs]
    require(abs(spikes[1] / spikes[0] - 1) < 0.01, "the number of spikes")
    for work, (ours_s, copy_s) in {
        "Firing": [usage.total("seconds", "raster") for usage in runs.values()],
        "The study, CPU time": [usage.cpu_s for usage in runs.values()],
        "The study, on the clock": [usage.wall_s for usage in runs.values()],
    }.items():
        ratio(work, ours_s, copy_s, "with the Python copy")


def scale(scratch: Path) -> None:
    """The whole study again with ten times the steps, and with ten times the trials."""
    per_event, per_pair, memory = [], [], []
    for steps, trials in [(STEPS, 10), (10 * STEPS, 10), (STEPS, 100)]:
        with tempfile.TemporaryDirectory(dir=scratch) as name:
            usage = ref.run(Path(name), STUDY, f"--set=trajectory.steps={steps}", f"--set=trials={trials}")
            events: list[int] = []
            for tau, series in zip(TAUS[3::7], SERIES, strict=False):
                where = [f"--where={key}={value}" for key, value in (series | {"obstacles": len(events) % 5}).items()]
                export = ["export", "-e", "grid", f"--tau={tau}", f"--set=trajectory.steps={steps}", *where]
                events.append(ref.transience(Path(name), *export).stdout.count("\n"))
        per_barcode = usage.total("seconds", "events", "barcode") / usage.total("computed", "barcode")
        per_event.append(per_barcode / float(np.mean(events)))
        per_pair.append(usage.total("seconds", "distances") / (1500 * 5 * trials * (5 * trials - 1) / 2))
        memory.append(f"{usage.wall_s:.0f} s, {usage.memory_gb:.2f} GB of memory")
    for index, work in [(1, "Ten times the steps"), (2, "Ten times the trials")]:
        growth = f"{per_event[index] / per_event[0]:.2f} times per event, {per_pair[index] / per_pair[0]:.2f} per pair"
        row(work, memory[index], growth)


def recording(scratch: Path) -> None:
    """An hour of 1,000 place cells, simulated and then read back as a lab's file of spike times."""
    folder, steps = scratch / "hour", 30_000
    ref.run(
        folder,
        f"""[topology.hour]
        trials = 1
        arena = {{ obstacles = 2, fields = 1000, min_spacing_cm = 3 }}
        trajectory.steps = {steps}
        raster = {{ rate_hz = 20, field_size_cm = 10.5 }}
        events.tau = 0""",
    )
    spikes = ref.table(folder, "hour/spikes")
    active = np.mean([len(group) for group in ref.groups_of(spikes, steps)])
    times = spikes.select(pl.col("cell", "step").repeat_by(pl.col("count").cast(int)).explode())
    times.select(unit="cell", time_s=(pl.col("step") + 0.5) * 0.12).write_csv(folder / "spikes.csv", float_precision=3)
    usage = ref.transience(folder, "barcode", "spikes.csv", "--tau=50,100,200,500,1000,2000,5000,10000,20000,30000")
    row(
        f"An hour of 1,000 cells, {active:.1f} active, 10 values of τ",
        f"{usage.wall_s:.1f} s",
        f"{usage.memory_gb:.2f} GB of memory",
    )


def main() -> None:
    parts = {
        part.__name__: part for part in [zigzag, bottleneck, speedup, build, relearning, study, model, scale, recording]
    }
    peers = ", ".join(f"{name} {version(name)}" for name in ["dionysus", "gudhi", "numpy"])
    print(f"{platform.machine()}; {peers}\n\n| Work | Measured | Result |\n|---|---|---|")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
