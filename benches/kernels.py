"""`zigzag`, `bottleneck`, the study and the build, against an earlier release and the public peers.

Our times and the release's are CPU seconds for the whole command. A peer's leave out the building of its input.
"""

import contextlib
import functools
import math
import os
import resource
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import dionysus
import numpy as np
import reference as ref
import workloads
from gudhi import hera
from rows import require, row

RELEASE = "16d2c0b"
# Dionysus would take minutes over a whole workload.
PEER_EVENTS = 40_000
STUDY = "[topology.grid]\nsignificance = {}\n[relearning.falling]\n"

Bar = tuple[int, float, float]


def release_source() -> Path:
    folder = ref.ROOT / "target" / RELEASE
    if not (folder / "Cargo.toml").exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ref.ROOT, stdout=subprocess.PIPE, check=True)
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def make_build(source: Path, target: Path) -> float:
    """Returns its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(["make", "-s", "build"], cwd=source, env=os.environ | {"CARGO_TARGET_DIR": str(target)}, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@functools.cache
def baseline() -> Path:
    """The release's binary: TRANSIENCE_BASELINE if that is set, and otherwise built from the history."""
    if given := os.environ.get("TRANSIENCE_BASELINE"):
        return Path(given).resolve()
    source = release_source()
    make_build(source, source / "target")
    return source / "target/release/transience"


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    """Two commands that take turns would otherwise each keep to its own core, and virtual cores are seldom as quick."""
    if sys.platform != "linux":
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@one_core()
def best(folder: Path, *arguments: str, binaries: Iterable[Path] = (ref.BINARY,)) -> list[ref.Usage]:
    """Each one's quickest of forty turns, or of as many as start within twelve seconds."""
    turns: list[list[ref.Usage]] = []
    while len(turns) < 40 and sum(run.cpu_s for turn in turns for run in turn) < 12:
        turns.append([ref.transience(folder, *arguments, binary=binary) for binary in binaries])
    return [min(runs, key=lambda run: run.cpu_s) for runs in zip(*turns, strict=True)]


def compare(work: str, ours_s: float, others_s: dict[str, float]) -> None:
    measured = "; ".join([f"{ours_s:.3f} s", *(f"{name}: {seconds:.3f} s" for name, seconds in others_s.items())])
    row(work, measured, "; ".join(f"{seconds / ours_s:,.2f} times" for seconds in others_s.values()))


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
    ours, before = best(scratch, "zigzag", "events.txt", binaries=(ref.BINARY, baseline()))
    require(ours.stdout == before.stdout, name)
    others = {RELEASE: before.cpu_s}
    if peer:
        bars, others["Dionysus"] = dionysus_zigzag(events)
        require(bars == bars_in(ours.stdout), name)
    compare(f"`zigzag`, {name}, {len(events):,} events", ours.cpu_s, others)
    return ours


def tenfold(once: ref.Usage, longer: ref.Usage) -> None:
    growth = f"{longer.cpu_s / once.cpu_s:.1f} times the time, {longer.memory_gb / once.memory_gb:.1f} the memory"
    row("… at ten times the frames", f"{longer.cpu_s:.2f} s, {longer.memory_gb:.2f} GB", growth)


def zigzag(scratch: Path) -> None:
    for name, moving in workloads.MOVING.items():
        events = list(moving())
        time_zigzag(scratch, f"start of {name}", events[:PEER_EVENTS], peer=True)
        ours = time_zigzag(scratch, name, events)
        bars = bars_in(ours.stdout)

        (components,) = best(scratch, "zigzag", "events.txt", "--dim=0")
        require(bars_in(components.stdout) == [bar for bar in bars if bar[0] == 0], name)
        compare("… with `--dim 0`", components.cpu_s, {"all": ours.cpu_s})

        # A reflected walk is as likely backwards as forwards, and far quicker to replay than to draw.
        forth, back = map(lines, workloads.there_and_back(events))
        (scratch / "events.txt").write_text(lines(events) + back + (forth + back) * 4)
        (longer,) = best(scratch, "zigzag", "events.txt")
        ended = [bar for bar in bars if bar[2] < math.inf]
        require([bar for bar in bars_in(longer.stdout) if bar[2] < len(events)] == ended, name)
        tenfold(ours, longer)
    for name, shape in workloads.SHAPES.items():
        ours = time_zigzag(scratch, name, list(shape()))
        if name == "contact cliques":
            (scratch / "events.txt").write_text(lines(workloads.contacts(top=2, meetings=1_200_000)))
            tenfold(ours, *best(scratch, "zigzag", "events.txt"))


def time_bottleneck(scratch: Path, name: str, bars: int, release: bool, peer: bool) -> float:
    a, b = workloads.diagrams(name, bars)
    for file, diagram in [("a.csv", a), ("b.csv", b)]:
        np.savetxt(scratch / file, diagram, fmt="%.17g", delimiter=",", header="birth,death", comments="")
    binaries = [ref.BINARY, baseline()] if release else [ref.BINARY]
    (ours, *earlier), others = best(scratch, "bottleneck", "a.csv", "b.csv", binaries=binaries), {}
    for before in earlier:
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


def cold_run(folder: Path, pipeline: str, binary: Path = ref.BINARY) -> ref.Usage:
    shutil.rmtree(folder, ignore_errors=True)
    return ref.run(folder, pipeline, "--jobs=1", binary=binary)


def speedup(scratch: Path) -> None:
    """The release's own `pipeline.toml`, by both binaries: each one's quickest of three turns."""
    pipeline, results = (release_source() / "pipeline.toml").read_text(), scratch / "before/data/results"
    binaries = {"ours": ref.BINARY, "before": baseline()}
    turns = [[cold_run(scratch / name, pipeline, binary) for name, binary in binaries.items()] for _ in range(3)]
    ours, before = (min(runs, key=lambda run: run.cpu_s) for runs in zip(*turns, strict=True))
    for table in (f"{path.parent.name}/{path.stem}" for path in results.glob("*/*.parquet")):
        expected = ref.table(scratch / "before", table)
        require(ref.table(scratch / "ours", table).select(expected.columns).equals(expected), table)
    for stage in ["barcode", "excess", "distances", "null", "raster", "tables"]:
        compare(f"The study's `{stage}`", ours.total("seconds", stage), {RELEASE: before.total("seconds", stage)})
    compare("The whole study, CPU time", ours.cpu_s, {RELEASE: before.cpu_s})
    row("… in each turn", "", "; ".join(f"{old.cpu_s / new.cpu_s:.2f} times" for new, old in turns))


def build(scratch: Path) -> None:
    ours_s, before_s = make_build(ref.ROOT, scratch / "ours"), make_build(release_source(), scratch / "before")
    compare("A first `make build`, CPU time", ours_s, {RELEASE: before_s})
