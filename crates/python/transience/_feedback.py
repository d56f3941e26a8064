"""What a call tells its user besides its result: warnings, and progress."""

import sys
import threading
import time
import warnings
from collections.abc import Iterable

from transience._values import wrong_type

# Shorter calls show nothing.
_DELAY_S = 1.0
_REFRESH_S = 0.25


class TransienceWarning(UserWarning):
    """Something was assumed, dropped or set aside, which may bear on the result."""


def warn(notes: Iterable[str]) -> None:
    """It is called by a public function, and points at that one's caller."""
    for note in notes:
        warnings.warn(note, TransienceWarning, stacklevel=3)


class Progress:
    """One line on standard error, which is cleared at the end."""

    def __init__(self, wanted: bool | None) -> None:
        if wanted not in (None, False, True):
            raise wrong_type("`progress`", wanted, "give True, False or None")
        self._wanted = wanted
        self._start = time.monotonic()
        self._due = self._start + _DELAY_S
        self._width = 0

    def __enter__(self) -> "Progress | None":
        return self if self._is_watched() else None

    def __call__(self, share: float, stage: str) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + _REFRESH_S
        left = f", about {(now - self._start) * (1 - share) / share:.0f} s left" if 0 < share < 1 else ""
        line = f"{min(share, 1):4.0%}{left} ({stage})"
        self._width = max(self._width, len(line))
        self._write(line.ljust(self._width))

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._write(" " * self._width + "\r")

    def _is_watched(self) -> bool:
        if sys.stderr is None or self._wanted is not None:
            return bool(sys.stderr and self._wanted)
        # Several threads would write over each other's line.
        is_shown = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
        return is_shown and threading.current_thread() is threading.main_thread()

    def _write(self, line: str) -> None:
        print("\r" + line, end="", file=sys.stderr, flush=True)
