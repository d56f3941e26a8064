"""Checks of what callers pass. Each error names the argument, as the caller wrote it."""

import numbers
import os
import reprlib
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
PathLike: TypeAlias = str | os.PathLike[str]


def wrong_type(name: str, value: object, fix: str) -> TypeError:
    return TypeError(f"{name} cannot be {reprlib.repr(value)}; {fix}")


def is_real(value: object) -> bool:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def is_list(value: object) -> bool:
    """Whether it holds several values. Text and numbers are one."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and not is_real(value)


def several(value: Any) -> list[Any]:
    """From none, one or a list."""
    return [] if value is None else list(value) if is_list(value) else [value]


def real(name: str, value: Any) -> float:
    if not is_real(value):
        raise wrong_type(f"`{name}`", value, "give a number")
    try:
        # By its digits, so that a float32 of 0.1 is 0.1.
        return float(str(value) if isinstance(value, np.floating) else value)
    except OverflowError:
        raise ValueError(f"`{name}` is too large; give a smaller number") from None


def whole(name: str, value: Any, least: int = 0, most: int = 1_000_000_000) -> int:
    fix = f"give a whole number from {least} to {most}"
    if not is_real(value):
        raise wrong_type(f"`{name}`", value, fix)
    if not (least <= value <= most and value == int(value)):
        raise ValueError(f"`{name}` cannot be {value}; {fix}")
    return int(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(f"`{name}`", value, "give a string")
    return str(value)


def path(name: str, value: object) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise wrong_type(f"`{name}`", value, "give a path")
    return os.path.expanduser(os.fsdecode(value))


def real_array(name: str, values: Any, fix: str) -> NDArray[Any]:
    """An array of any real type. NumPy alone would drop a mask or an imaginary part, and parse text."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; remove them, or fill them in")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise ValueError(f"{name} is not an array with rows of one length; {fix}") from None
    if array.dtype.kind == "O" and array.ndim and all(map(is_real, array.flat)):
        try:
            return array.astype(np.float64)
        except OverflowError:
            raise ValueError(f"{name} holds a number that is too large for a float; {fix}") from None
    if array.dtype.kind not in "biuf":
        raise wrong_type(name, values, fix)
    return array


def as_bytes(array: NDArray[Any]) -> bytes:
    """As float64, row by row, whatever its type, order and strides."""
    return array.astype(np.float64, copy=False).tobytes()


def from_bytes(buffer: bytearray, *shape: int) -> Floats:
    return np.frombuffer(buffer).reshape(shape)
