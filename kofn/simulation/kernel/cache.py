"""Compiled code on disk."""

import logging
from collections.abc import Callable
from pathlib import Path

import numba
from filelock import FileLock
from numba.core import event

from kofn.fingerprint import fingerprint


class _Announcement(event.Listener):
    made = False

    def on_start(self, _: event.Event) -> None:
        if not self.made:
            logging.getLogger("kofn").info("Compiling the simulator for this machine. This happens once.")
        self.made = True

    def on_end(self, _: event.Event) -> None:
        pass


def load_or_compile(function: Callable[..., None], signature: tuple) -> Callable[..., None]:
    """From the cache, or compiled by one process while the others wait."""
    # numba watches only one file for changes. Its cache files bear the function's name, so the name covers the rest.
    function.__qualname__ = f"{function.__name__}_{fingerprint('simulation', 'model')}"
    kernel = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    folder = Path(str(kernel.stats.cache_path))
    with FileLock(folder / "compile.lock"), event.install_listener("numba:compile", _Announcement()):
        kernel.compile(signature)
    kernel.disable_compile()
    return kernel
