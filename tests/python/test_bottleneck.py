"""Distances and matchings, against exact Hera, persim and the command."""

from fractions import Fraction

import dionysus
import numpy as np
import pandas as pd
import persim
import polars as pl
import pytest
import reference as ref
import transience
import workloads

INF = float("inf")


def diagram(rng, bars, survivors=0):
    births = rng.integers(0, 40, bars + survivors) / 4
    return np.column_stack([births, births + np.r_[rng.integers(1, 40, bars) / 4, [INF] * survivors]])


def check_matching(a, b, distance, pairs):
    for side, bars in enumerate([a, b]):
        assert sorted(pairs[pairs[:, side] >= 0, side]) == list(range(len(bars)))
    for i, j, cost in pairs:
        if min(i, j) < 0:
            assert cost == np.ptp(a[int(i)] if j < 0 else b[int(j)]) / 2
        else:
            assert cost == max(0 if x == y else abs(x - y) for x, y in zip(a[int(i)], b[int(j)], strict=True))
    assert pairs[:, 2].max(initial=0) == distance


@pytest.mark.parametrize("seed", range(40))
def test_distances_equal_hera_and_matchings_attain_them(seed):
    rng = np.random.default_rng(seed)
    a, b = (diagram(rng, rng.integers(0, 30), seed % 3) for _ in range(2))
    distance, pairs = transience.bottleneck(a, b, matching=True)
    assert distance == transience.bottleneck(a, b) == ref.hera_distance(a, b)
    check_matching(a, b, distance, pairs)


@pytest.mark.parametrize("kind", ["long", "tied", "mixed", "noisy"])
def test_large_diagrams_equal_hera(kind):
    a, b = workloads.diagrams(kind, 600)
    distance, pairs = transience.bottleneck(a, b, matching=True)
    assert distance == transience.bottleneck(a, b) == pytest.approx(ref.hera_distance(a, b), rel=1e-12)
    check_matching(a, b, distance, pairs)


@pytest.mark.filterwarnings("ignore:As of 0.4.0")
def test_a_matching_is_laid_out_as_persims_and_is_the_commands(tmp_path):
    a, b = np.array([[0, 9], [4, 4.5], [20, 30]]), np.array([[21, 30], [0, 9.25], [50, 50.75]])
    distance, pairs = transience.bottleneck(a, b, matching=True)
    theirs, their_pairs = persim.bottleneck(a, b, matching=True)
    assert distance == theirs and sorted(pairs.tolist()) == sorted(their_pairs.tolist())
    np.save(tmp_path / "a.npy", a)
    np.save(tmp_path / "b.npy", b)
    printed = ref.transience(tmp_path, "bottleneck", "a.npy", "b.npy", "--matching").stdout.splitlines()[1:]
    assert np.loadtxt(printed, delimiter=",", usecols=range(3)).tolist() == sorted(
        pairs.tolist(), key=lambda row: -row[2]
    )


def test_unequal_numbers_of_infinite_bars_are_infinitely_far():
    distance, pairs = transience.bottleneck([[1, 3], [0, INF]], [[1, 3]], matching=True)
    assert distance == INF and pairs.tolist() == [[0, 0, 0], [1, -1, INF]]


BARS = np.array([[0, 8], [1, 3], [2, 100]])


@pytest.mark.parametrize(
    "bars",
    [
        BARS.tolist(),
        tuple(map(tuple, BARS)),
        *(BARS.astype(kind) for kind in ("u1", "i2", ">i8", "f2", "f4", ">f8", "g", "O")),
        np.asfortranarray(BARS, float),
        np.repeat(BARS, 2, axis=1).astype(float)[::-1, ::2],
        np.frombuffer(b"x" + BARS.astype(float).tobytes(), offset=1).reshape(3, 2),
        np.ma.array(BARS),
        [[Fraction(int(end)) for end in bar] for bar in BARS],
        pd.DataFrame(BARS),
        pl.DataFrame(BARS, orient="row"),
        dionysus.Diagram(BARS.tolist()),
    ],
)
def test_a_diagram_may_have_any_real_type_order_or_stride(bars):
    assert transience.bottleneck(bars, [[2, 100], [0, 6.5]]) == 1.5


@pytest.mark.parametrize("empty", [[], (), np.empty(0), np.empty((0, 2), int)])
def test_empty_diagrams(empty):
    assert transience.bottleneck(empty, [[6, 8]]) == 1
    distance, pairs = transience.bottleneck(empty, empty, matching=True)
    assert distance == 0 and pairs.shape == (0, 3)


@pytest.mark.parametrize("count", [0, 1, 3, 25])
def test_matrices_equal_hera(count):
    rng = np.random.default_rng(count)
    diagrams, others = ([diagram(rng, rng.integers(0, 12), 1) for _ in range(size)] for size in (count, 4))
    for columns, found in [
        (diagrams, transience.bottleneck_matrix(iter(diagrams))),
        (others, transience.bottleneck_matrix(diagrams, others)),
    ]:
        assert found.shape == (count, len(columns))
        assert found.tolist() == [[ref.hera_distance(a, b) for b in columns] for a in diagrams]


@pytest.mark.parametrize(
    ("bars", "error", "says"),
    [
        ([[0, 1], [5, 2]], ValueError, r"b\[1\] is \(5.0, 2.0\); a bar is"),
        ([[0, float("nan")]], ValueError, r"b\[0\].*NaN"),
        ([0, 1], ValueError, r"shape \(2,\)"),
        (np.zeros((4, 3)), ValueError, r"shape \(4, 3\)"),
        ([np.zeros((2, 2)), np.zeros((1, 2))], ValueError, r"dgms\[1\]"),
        ([(0, (0.0, 1.0))], ValueError, "persistence_intervals_in_dimension"),
        (np.ma.array([[0, 1]], mask=[[0, 1]]), ValueError, "masked"),
        ([[0, 10**400]], ValueError, "too large"),
        (np.zeros((200_001, 2)), ValueError, "limit is 200000"),
        ([[0, 1j]], TypeError, "b cannot be"),
        ([["0", "1"]], TypeError, "b cannot be"),
        ([[0, None]], TypeError, "b cannot be"),
        ({(0, 1): 2}, TypeError, "b cannot be"),
        (None, TypeError, "b cannot be None"),
    ],
)
def test_bad_diagrams(bars, error, says):
    with pytest.raises(error, match=says):
        transience.bottleneck([], bars)


def test_bad_matrices():
    with pytest.raises(ValueError, match=r"others\[1\]\[0\] is"):
        transience.bottleneck_matrix([[]], [[], [[2, 1]]])
    with pytest.raises(ValueError, match="in blocks"):
        transience.bottleneck_matrix([np.empty(0)] * 20_001)
    with pytest.raises(TypeError, match="values"):
        transience.bottleneck_matrix({2000: []})
