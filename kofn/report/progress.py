"""One line of progress for a long call from Python, in a terminal or a notebook. Anywhere else there is none."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

_QUIET_SECONDS = 1.5  # a call shorter than this shows nothing
_SECONDS_BETWEEN = 0.4
_WIDTH = 79


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    is_in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return is_in_notebook or (sys.stderr is not None and sys.stderr.isatty())


def _keep_showing(describe: Callable[[], str], has_ended: threading.Event) -> None:
    started = time.monotonic()
    if has_ended.wait(_QUIET_SECONDS):
        return
    while not has_ended.is_set():
        line = f"{time.monotonic() - started:.0f} s. {describe()}"
        print(f"\r{line:<{_WIDTH}.{_WIDTH}}", end="", file=sys.stderr, flush=True)
        has_ended.wait(_SECONDS_BETWEEN)
    print(f"\r{' ' * _WIDTH}\r", end="", file=sys.stderr, flush=True)


@contextlib.contextmanager
def showing(describe: Callable[[], str]) -> Iterator[None]:
    if not _is_watched():
        yield
        return
    has_ended = threading.Event()
    thread = threading.Thread(target=_keep_showing, args=(describe, has_ended), daemon=True)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()
