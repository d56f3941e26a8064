"""`zigzag`, `bottleneck` and the study, against an earlier release and the public peers.

Our times and the release's are CPU seconds for the whole command. A peer's leave out the building of its input.
"""

import functools
import math
import os
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import dionysus
import numpy as np
import reference as ref
import workloads
from gudhi import hera
from rows import require, row

RELEASE = "237ec3d"
# Dionysus would take minutes over a whole workload.
PEER_EVENTS = 40_000
STUDY = "[topology.grid]\nsignificance = {}\n[relearning.falling]\n"

Bar = tuple[int, float, float]


@functools.cache
def baseline() -> Path:
    """The release's binary: TRANSIENCE_BASELINE if that is set, and otherwise built from the history."""
    if given := os.environ.get("TRANSIENCE_BASELINE"):
        return Path(given).resolve()
    folder = ref.ROOT / "target" / RELEASE
    manifest = folder / "Cargo.toml"
    if not manifest.exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ref.ROOT, stdout=subprocess.PIPE, check=True)
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    # Otherwise cargo takes it for a stray member of the workspace around it.
    if "[workspace]" not in (text := manifest.read_text()):
        manifest.write_text(f"{text}\n[workspace]\n")
    build = ["cargo", "build", "--release", "--locked", "--no-default-features", "--target-dir=target"]
    subprocess.run(build, cwd=folder, check=True)
    return folder / "target/release/transience"


def best(folder: Path, *arguments: str, binary: Path = ref.BINARY) -> ref.Usage:
    """The quickest of three runs, or of as many as start within six seconds."""
    runs: list[ref.Usage] = []
    while len(runs) < 3 and sum(run.cpu_s for run in runs) < 6:
        runs.append(ref.transience(folder, *arguments, binary=binary))
    return min(runs, key=lambda run: run.cpu_s)


def compare(work: str, ours_s: float, others_s: dict[str, float]) -> None:
    measured = "; ".join([f"{ours_s:.3f} s", *(f"{name}: {seconds:.3f} s" for name, seconds in others_s.items())])
    row(work, measured, "; ".join(f"{seconds / ours_s:,.1f} times" for seconds in others_s.values()))


def lines(events: Iterable[workloads.Event]) -> str:
    return "".join(f"{change} {' '.join(map(str, simplex))}\n" for change, simplex in events)


def bars_in(csv: str) -> list[Bar]:
    rows = (line.split(",") for line in csv.splitlines()[1:])
    return [(int(dimension), float(birth), float(death)) for dimension, birth, death in rows]


def dionysus_zigzag(events: list[workloads.Event]) -> tuple[list[Bar], float]:
    """By Dey and Hou's method, as in their own fzz."""
    times = defaultdict(list)
    for at, (_, simplex) in enumerate(events):
        times[tuple(sorted(simplex))].append(at)
    simplices = sorted(times, key=len)
    filtration, spells = dionysus.Filtration(simplices), [times[simplex] for simplex in simplices]
    started = time.thread_time()
    cone = dionysus.fast_zigzag(filtration, spells)
    diagrams = dionysus.init_zigzag_diagrams(dionysus.homology_persistence(cone, prime=2), cone)
    seconds = time.thread_time() - started
    points = (
        (dimension, point) for dimension, kinds in enumerate(diagrams) for kind in kinds.values() for point in kind
    )
    return sorted(
        (dimension, point.birth, point.death) for dimension, point in points if point.birth < point.death
    ), seconds


def time_zigzag(scratch: Path, name: str, events: list[workloads.Event], peer: bool = False) -> ref.Usage:
    (scratch / "events.txt").write_text(lines(events))
    ours, before = (best(scratch, "zigzag", "events.txt", binary=binary) for binary in (ref.BINARY, baseline()))
    require(ours.stdout == before.stdout, name)
    others = {RELEASE: before.cpu_s}
    if peer:
        bars, others["Dionysus"] = dionysus_zigzag(events)
        require(bars == bars_in(ours.stdout), name)
    compare(f"`zigzag`, {name}, {len(events):,} events", ours.cpu_s, others)
    return ours


def zigzag(scratch: Path) -> None:
    for name, moving in workloads.MOVING.items():
        events = list(moving())
        time_zigzag(scratch, f"start of {name}", events[:PEER_EVENTS], peer=True)
        ours = time_zigzag(scratch, name, events)
        bars = bars_in(ours.stdout)

        components = best(scratch, "zigzag", "events.txt", "--dim=0")
        require(bars_in(components.stdout) == [bar for bar in bars if bar[0] == 0], name)
        compare("… with `--dim 0`", components.cpu_s, {"all": ours.cpu_s})

        # A reflected walk is as likely backwards as forwards, and far quicker to replay than to draw.
        forth, back = map(lines, workloads.there_and_back(events))
        (scratch / "events.txt").write_text(lines(events) + back + (forth + back) * 4)
        longer = best(scratch, "zigzag", "events.txt")
        ended = [bar for bar in bars if bar[2] < math.inf]
        require([bar for bar in bars_in(longer.stdout) if bar[2] < len(events)] == ended, name)
        growth = f"{longer.cpu_s / ours.cpu_s:.1f} times the time, {longer.memory_gb / ours.memory_gb:.1f} the memory"
        row("… at ten times the frames", f"{longer.cpu_s:.2f} s, {longer.memory_gb:.2f} GB", growth)
    for name, shape in workloads.SHAPES.items():
        time_zigzag(scratch, name, list(shape()))


def time_bottleneck(scratch: Path, name: str, bars: int, release: bool, peer: bool) -> float:
    a, b = workloads.diagrams(name, bars)
    for file, diagram in [("a.csv", a), ("b.csv", b)]:
        np.savetxt(scratch / file, diagram, fmt="%.17g", delimiter=",", header="birth,death", comments="")
    ours, others = best(scratch, "bottleneck", "a.csv", "b.csv"), {}
    if release:
        before = best(scratch, "bottleneck", "a.csv", "b.csv", binary=baseline())
        require(ours.stdout == before.stdout, (name, bars))
        others[RELEASE] = before.cpu_s
    if peer:
        started = time.thread_time()
        roughly = hera.bottleneck_distance(a, b)
        others["Hera at 1%"] = time.thread_time() - started
        require(math.isclose(roughly, float(ours.stdout), rel_tol=0.01), (name, bars))
    compare(f"`bottleneck`, {bars:,} {name} bars", ours.cpu_s, others)
    return ours.cpu_s


def bottleneck(scratch: Path) -> None:
    """The release and Hera would take minutes over the larger sizes of long bars."""
    time_bottleneck(scratch, "long", 6000, release=True, peer=True)
    seconds = [time_bottleneck(scratch, "long", n, release=n == 2000, peer=n == 2000) for n in (2000, 20_000, 200_000)]
    row(
        "… at ten times the bars", "", f"{seconds[1] / seconds[0]:.1f} and {seconds[2] / seconds[1]:.1f} times the time"
    )
    for name, bars in [
        ("long", 100),
        ("shifted", 3000),
        ("tied", 3000),
        ("repeated", 3000),
        ("mixed", 3000),
        ("noisy", 20_000),
    ]:
        time_bottleneck(scratch, name, bars, release=True, peer=False)


def speedup(scratch: Path) -> None:
    """The study by both binaries."""
    ours = ref.run(scratch / "ours", STUDY, "--jobs=1")
    before = ref.run(scratch / "before", STUDY, "--jobs=1", binary=baseline())
    for table in ["grid/barcodes", "grid/distances", "grid/errors", "grid/significance", "falling/delta"]:
        require(ref.table(scratch / "ours", table).equals(ref.table(scratch / "before", table)), table)
    for stage in ["barcode", "distances", "null"]:
        compare(f"The study's `{stage}`", ours.total("seconds", stage), {RELEASE: before.total("seconds", stage)})
    compare("The whole study, CPU time", ours.cpu_s, {RELEASE: before.cpu_s})
