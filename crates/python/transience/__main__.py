"""The `transience` command, which is also `python -m transience`."""

import signal
import sys

from transience import _native


def main() -> int:
    # Python's handler would only note the signal, for an interpreter that is not running.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(sys.executable, ["transience", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
