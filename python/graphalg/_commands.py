"""The commands `graphalg` and `graphalg-opt`, as `pip install` puts them on the path."""

import signal
import sys

from . import _engine


def graphalg() -> int:
    _end_on_interrupt()
    return _engine.run_graphalg([sys.executable, sys.argv[0]], sys.argv[1:])


def graphalg_opt() -> int:
    _end_on_interrupt()
    return _engine.run_graphalg_opt(sys.argv[1:])


def _end_on_interrupt() -> None:
    # Python would only note Ctrl-C, and act on it once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
