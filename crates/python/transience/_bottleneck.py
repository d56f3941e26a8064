"""The exact bottleneck distance."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from transience import _native
from transience._feedback import Progress
from transience._values import Floats, as_bytes, from_bytes, is_list, real_array, wrong_type

_FIX = (
    "a diagram has a row of birth and death for each bar of one dimension, as in ripser's dgms[1] or GUDHI's "
    "persistence_intervals_in_dimension(1)"
)


@overload
def bottleneck(a: ArrayLike, b: ArrayLike, *, matching: Literal[False] = False) -> float: ...
@overload
def bottleneck(a: ArrayLike, b: ArrayLike, *, matching: Literal[True]) -> tuple[float, Floats]: ...
@overload
def bottleneck(a: ArrayLike, b: ArrayLike, *, matching: bool) -> float | tuple[float, Floats]: ...
def bottleneck(a: ArrayLike, b: ArrayLike, *, matching: bool = False) -> float | tuple[float, Floats]:
    """The exact bottleneck distance between two diagrams.

    Matching two bars costs the greater of the gaps between their births and between their deaths. Leaving a bar
    unmatched costs half its length. The distance is the least that the costliest pair can cost. An infinite bar can
    match only another, so the distance is ``inf`` if their numbers differ.

    Parameters
    ----------
    a, b
        Rows of birth and death, as lists or arrays of any real type. Either may be empty.
    matching
        Whether to return a best matching too.

    Returns
    -------
    The distance. With `matching`, also an array with rows of ``i, j, cost``, as persim gives: bar i of `a` goes with
    bar j of `b`, and -1 is the diagonal. Each bar is in one row, and the row of greatest cost sets the distance.

    Examples
    --------
    >>> distance, pairs = bottleneck([[0, 4], [1, 2]], [[1, 4]], matching=True)
    >>> distance, pairs.tolist()
    (1.0, [[0.0, 0.0, 1.0], [1.0, -1.0, 0.5]])
    """
    first, second = _diagram("a", a), _diagram("b", b)
    if not matching:
        return _native.bottleneck(first, second)
    pairs = from_bytes(_native.matching(first, second), -1, 3)
    return float(pairs[:, 2].max(initial=0.0)), pairs


def bottleneck_matrix(
    diagrams: Iterable[ArrayLike], others: Iterable[ArrayLike] | None = None, *, progress: bool | None = None
) -> Floats:
    """The bottleneck distances between many diagrams, computed on all cores.

    Parameters
    ----------
    diagrams
        One for each row.
    others
        One for each column. By default they are `diagrams` again, and each distance is computed once.
    progress
        Whether a long call shows how far it is. By default it does in a terminal or a notebook.

    Examples
    --------
    >>> bottleneck_matrix([[[0, 4]], [[1, 4]], []])
    array([[0. , 1. , 2. ],
           [1. , 0. , 1.5],
           [2. , 1.5, 0. ]])
    """
    rows = _each("diagrams", diagrams)
    columns = None if others is None else _each("others", others)
    with Progress(progress) as shown:
        matrix = _native.bottleneck_matrix(rows, columns, shown)
    return from_bytes(matrix, len(rows), len(rows if columns is None else columns))


def _each(name: str, diagrams: Iterable[ArrayLike]) -> list[bytes]:
    if not is_list(diagrams) or isinstance(diagrams, Mapping):
        raise wrong_type(name, diagrams, "give a list of diagrams, or the values() of a dict")
    return [_diagram(f"{name}[{index}]", diagram) for index, diagram in enumerate(diagrams)]


def _diagram(name: str, bars: Any) -> bytes:
    if not hasattr(bars, "__array__") and is_list(bars) and not isinstance(bars, Mapping):
        # Dionysus's points are no pairs.
        bars = [(bar.birth, bar.death) if hasattr(bar, "death") else bar for bar in bars]
    array = real_array(name, bars, _FIX)
    if array.shape[1:] != (2,) and array.shape != (0,):
        raise ValueError(f"{name} has the shape {array.shape}, not (n, 2); {_FIX}")
    return as_bytes(array)
