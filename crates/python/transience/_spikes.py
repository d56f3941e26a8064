"""From what users hold to what the readers take. pynapple, SciPy and Neo are known by their attributes."""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from transience._values import as_bytes, is_real, path, real_array, wrong_type

_FIX = "give a path, a mapping from each unit to its spike times, or a matrix of counts"
_BY_UNIT = "give {unit: times[units == unit] for unit in np.unique(units)}"
# As a table of spikes may name its column of labels.
_LABELS = ("label", "quality", "group", "KSLabel")


def unit_id(unit: Any) -> str:
    """As a file would have it: 3.0 is 3."""
    return str(int(unit)) if is_real(unit) and float(unit).is_integer() else str(unit)


def convert(spikes: Any) -> tuple[dict[str, object], Callable[[str], Hashable]]:
    """The spikes, and a function from each unit's id to the caller's own key."""
    if isinstance(spikes, str | bytes | os.PathLike):
        return {"path": path("spikes", spikes)}, str
    if isinstance(spikes, Mapping) and not hasattr(spikes, "tocoo"):
        return _units(spikes), _by_id(list(spikes)).__getitem__
    if hasattr(spikes, "time_support") and hasattr(spikes, "columns"):
        keys = _by_id(list(spikes.columns))
        axes = as_bytes(np.asarray(spikes.t)), list(keys)
        return _matrix(np.asarray(spikes.values)) | {"axes": axes, "labels": _labels(spikes, keys)}, keys.__getitem__
    if hasattr(spikes, "columns"):
        raise TypeError(
            "spikes cannot be a data frame; if it has a row for each spike, give {unit: rows['time'] for unit, rows "
            "in frame.groupby('unit')}; if it has a column of counts for each unit, give frame.to_numpy()"
        )
    return _matrix(spikes), int


def positions(position: Any) -> str | bytes:
    """A path, or rows of time, x and y."""
    fix = "give a path, rows of time in seconds, x and y, or a frame with the columns time, x and y"
    if isinstance(position, str | bytes | os.PathLike):
        return path("position", position)
    if hasattr(position, "columns"):
        position = _by_name(position, fix)
    array = real_array("`position`", position, fix)
    if array.shape[1:] != (3,):
        raise ValueError(f"`position` has the shape {array.shape}, not (n, 3); {fix}")
    if np.any(array[1:, 0] < array[:-1, 0]):
        raise ValueError(f"the times of `position`, in its first column, do not rise; sort the rows, and {fix}")
    return as_bytes(array)


def _by_name(frame: Any, fix: str) -> Any:
    """A frame's time, x and y. A TsdFrame has its own times, and its two columns need no names."""
    columns = {re.sub(r"[^a-z]|position|pos", "", str(name).lower()): at for at, name in enumerate(frame.columns)}
    values = np.asarray(frame.values if hasattr(frame, "time_support") else frame)

    def column(*patterns: str) -> Any:
        found = [at for name, at in columns.items() if re.fullmatch("|".join(patterns), name)]
        return values[:, found[0]] if len(found) == 1 else None

    time = frame.t if hasattr(frame, "time_support") else column("t|times?|timestamps?|timesec")
    x, y = (column(f"{axis}(px|pixels|cm|mm|m)?") for axis in "xy")
    if hasattr(frame, "time_support") and x is None and y is None and values.shape[1] == 2:
        x, y = values.T
    if time is None or x is None or y is None:
        raise ValueError(f"`position` has the columns {list(frame.columns)}; {fix}")
    return np.column_stack([time, x, y])


def _by_id(units: list[Hashable]) -> dict[str, Hashable]:
    keys: dict[str, Hashable] = {}
    for unit in units:
        if unit_id(unit) in keys:
            raise ValueError(f"spikes has two units called {unit_id(unit)}; give each its own id")
        keys[unit_id(unit)] = unit.item() if isinstance(unit, np.generic) else unit
    return keys


def _labels(spikes: Any, ids: Iterable[str]) -> dict[str, str]:
    """From the first of pynapple's metadata that could hold them."""
    for column in (name for name in _LABELS if name in getattr(spikes, "metadata_columns", ())):
        labels = {
            unit: label for unit, label in zip(ids, spikes.get_info(column), strict=True) if isinstance(label, str)
        }
        if labels:
            return labels
    return {}


def _units(spikes: Any) -> dict[str, object]:
    if {"unit", "time"} <= {str(key).lower().removesuffix("_s").removesuffix("s") for key in spikes}:
        raise ValueError(f"spikes has the columns of a table, {list(spikes)}; {_BY_UNIT}")
    labels, support = _labels(spikes, [unit_id(unit) for unit in spikes]), getattr(spikes, "time_support", None)
    return {
        "trains": [(unit_id(unit), labels.get(unit_id(unit), ""), _times(unit, spikes[unit])) for unit in spikes],
        "observed": None if support is None else as_bytes(np.asarray(support.values)),
        "in_seconds": any(hasattr(train, "time_support") or hasattr(train, "rescale") for train in spikes.values()),
    }


def _times(unit: Hashable, train: Any) -> bytes:
    name, fix = f"spikes[{unit!r}]", "give a list of its spike times in seconds"
    if hasattr(train, "time_support"):
        train = train.t
    elif hasattr(train, "rescale"):
        train = train.rescale("s").magnitude
    array = real_array(name, train, fix)
    # MATLAB's vectors come as one row or one column.
    if array.dtype.kind == "b" or sum(length > 1 for length in array.shape) > 1:
        raise ValueError(f"{name} is an array of {array.dtype} with the shape {array.shape}; {fix}")
    return as_bytes(array)


def _matrix(counts: Any) -> dict[str, object]:
    """Only the entries that are not 0 are copied, as fine bins are nearly all empty."""
    if hasattr(counts, "tocoo") and counts.ndim == 2:
        # By way of CSR, which sums repeated entries in the matrix's own type.
        sparse = counts.tocsr().tocoo()
        shape, rows, columns, values = sparse.shape, sparse.row, sparse.col, real_array("spikes", sparse.data, _FIX)
    else:
        array = real_array("spikes", counts, f"{_FIX}; for a list of spike trains, give dict(enumerate(trains))")
        if array.ndim == 0:
            raise wrong_type("spikes", counts, _FIX)
        if array.ndim != 2:
            raise ValueError(f"spikes has the shape {array.shape}; {_FIX}")
        rows, columns = np.nonzero(array)
        shape, values = array.shape, array[rows, columns]
    values = values.astype(np.float64)
    is_wrong = ~np.isnan(values) & ((values < 0) | (values >= 2**32) | (values != np.floor(values)))
    if 2 in shape and np.any(is_wrong | (values > 1000)):
        raise ValueError(f"spikes has the shape {shape}, and seems to list units and times; {_BY_UNIT}")
    if np.any(is_wrong):
        at = np.argmax(is_wrong)
        raise ValueError(
            f"spikes[{rows[at]}, {columns[at]}] is {values[at]}, which is not a count of spikes; threshold rates or "
            "calcium into 0 and 1, or give spike times as a mapping from each unit to its times"
        )
    return {"shape": shape, "entries": as_bytes(np.column_stack([rows, columns, values])), "axes": None, "labels": {}}
