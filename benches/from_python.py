"""The Python calls beside the public tools and the command.

Times are on the wall clock, from Python's lists or arrays to Python's result, so that conversion counts for everyone.
"""

import itertools
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import dionysus
import gudhi
import numpy as np
import persim
import reference as ref
import transience
import workloads
from gudhi import hera
from kernels import lines
from rows import require, row

SIZES = [10, 100, 1000, 10_000]
# At 10,000 bars persim takes over 10 GB, and many minutes.
MOST_FOR_PERSIM = 1000

Distance = Callable[[np.ndarray, np.ndarray], float]
PEERS: dict[str, Distance] = {
    "GUDHI": gudhi.bottleneck_distance,
    "Hera at 1%": hera.bottleneck_distance,
    "exact Hera": partial(hera.bottleneck_distance, delta=0),
    "persim": persim.bottleneck,
}


def best(call: Callable[[], Any]) -> tuple[float, Any]:
    """The quickest of as many calls as start within a third of a second."""
    times: list[float] = []
    while sum(times) < 0.33:
        started = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - started)
    return min(times), result


def shown(seconds: float) -> str:
    return f"{seconds * 1e6:.0f} µs" if seconds < 1e-3 else f"{seconds * 1e3:,.1f} ms"


def compare(work: str, ours_s: float, peers_s: dict[str, float]) -> None:
    row(work, shown(ours_s), "; ".join(f"{name}: {seconds / ours_s:,.1f} times" for name, seconds in peers_s.items()))


def by_dionysus(simplices: list[list[int]], times: list[list[int]], fast: bool) -> list[np.ndarray]:
    filtration = dionysus.Filtration(simplices)
    if fast:
        cone = dionysus.fast_zigzag(filtration, times)
        kinds = dionysus.init_zigzag_diagrams(dionysus.homology_persistence(cone, prime=2), cone)
        diagrams = [itertools.chain(*kind.values()) for kind in kinds]
    else:
        _, diagrams, _ = dionysus.zigzag_homology_persistence(filtration, times, prime=2)
    return [ref.diagram([(point.birth, point.death) for point in diagram]) for diagram in diagrams]


def zigzag() -> None:
    """The start of a walk of up to 30 points, until so many bars are born."""
    for bars in SIZES:
        walk = list(workloads.moving_points(min(30, bars // 2), 2, 0.25, 0.03, 1500, top=2))
        births = np.sort(np.concatenate(transience.zigzag(walk))[:, 0])
        events, spells = walk[: int(births[bars])], defaultdict(list)
        for at, (_, simplex) in enumerate(events):
            spells[simplex].append(at)
        simplices = sorted(spells, key=len)
        given = [list(simplex) for simplex in simplices], [spells[simplex] for simplex in simplices]
        (plain_s, expected), (fast_s, _) = (best(partial(by_dionysus, *given, fast)) for fast in (False, True))
        forms = {"events": partial(transience.zigzag, events), "times": partial(transience.zigzag, *given)}
        for form, call in forms.items():
            ours_s, found = best(call)
            same = [sorted(bars.tolist()) for bars in expected if len(bars)] == [b.tolist() for b in found if len(b)]
            require(same, f"zigzag, {bars} bars")
            compare(f"zigzag, {bars} bars, {len(events)} events, as {form}", ours_s, {"Dionysus": min(plain_s, fast_s)})


def each_pair(distance: Distance, diagrams: list[np.ndarray]) -> list[float]:
    return [distance(a, b) for a, b in itertools.combinations(diagrams, 2)]


def bottleneck() -> None:
    for kind in ["noisy", "mixed", "long"]:
        for bars in SIZES:
            peers = {name: peer for name, peer in PEERS.items() if name != "persim" or bars <= MOST_FOR_PERSIM}
            a, b = workloads.diagrams(kind, bars)
            ours_s, found = best(partial(transience.bottleneck, a, b))
            timed = {name: best(partial(distance, a, b)) for name, distance in peers.items()}
            # Each is exact, or within 1%.
            require(all(np.isclose(theirs, found, rtol=0.011) for _, theirs in timed.values()), (kind, bars, timed))
            compare(f"bottleneck, {bars} {kind} bars", ours_s, {name: seconds for name, (seconds, _) in timed.items()})
            if kind == "noisy":
                matrix(bars, peers)


def matrix(bars: int, peers: dict[str, Distance]) -> None:
    """A peer has no matrix of its own, and takes one pair after another."""
    count = {10: 40, 100: 8, 1000: 3, 10_000: 3}[bars]
    diagrams = np.split(workloads.diagrams("noisy", bars * count)[0], count)
    ours_s, found = best(partial(transience.bottleneck_matrix, diagrams, progress=False))
    timed = {name: best(partial(each_pair, distance, diagrams)) for name, distance in peers.items()}
    require(np.allclose(timed["Hera at 1%"][1], found[np.triu_indices(count, 1)], rtol=0.011), f"matrix, {bars} bars")
    compare(f"bottleneck_matrix, {count} of {bars} bars", ours_s, {name: spent for name, (spent, _) in timed.items()})


def beside_the_command(folder: Path) -> None:
    """The command reads a file, and Python has the same input in memory."""

    def both(work: str, call: Callable[[], object], *arguments: str) -> None:
        # By turns, so that a slow spell of the machine falls on both.
        turns = [(best(call)[0], ref.transience(folder, *arguments).wall_s) for _ in range(5)]
        ours_s, command_s = np.min(turns, axis=0)
        row(work, f"{shown(ours_s)}; the command: {shown(command_s)}", f"{ours_s / command_s:.2f} of its time")

    events, spells = list(workloads.MOVING["plane"]()), defaultdict(list)
    (folder / "events.txt").write_text(lines(events))
    for at, (_, simplex) in enumerate(events):
        spells[simplex].append(at)
    both(f"zigzag, {len(events)} events", partial(transience.zigzag, events), "zigzag", "events.txt")
    both("The same, as times", partial(transience.zigzag, list(spells), list(spells.values())), "zigzag", "events.txt")

    a, b = workloads.diagrams("long", 50_000)
    np.save(folder / "a.npy", a)
    np.save(folder / "b.npy", b)
    both("bottleneck, 50000 long bars", partial(transience.bottleneck, a, b), "bottleneck", "a.npy", "b.npy")

    phases = np.arange(30_000)[:, None] / 20 - np.linspace(0, 2 * np.pi, 300)
    counts = np.random.default_rng(0).poisson(0.8 * np.exp(30 * (np.cos(phases) - 1))).astype("u1")
    np.save(folder / "counts.npy", counts)
    both("shape, an hour of 300 units", partial(transience.shape, counts, progress=False), "shape", "counts.npy")
    barcode = partial(transience.barcode, counts, 2000, progress=False)
    both("barcode of the same", barcode, "barcode", "counts.npy", "--tau=2000")


def main() -> None:
    warnings.simplefilter("ignore", transience.TransienceWarning)
    with tempfile.TemporaryDirectory() as folder:
        parts: dict[str, Callable[[], None]] = {
            "zigzag": zigzag,
            "bottleneck": bottleneck,
            "command": partial(beside_the_command, Path(folder)),
        }
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
