"""Checkpoints: numbered files of plain arrays, each written whole."""

import logging
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from kofn.results.files import atomic, cannot_write

SECONDS_BETWEEN = 1.0


class Journal:
    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name
        self._parts = 0
        self._written_at = time.monotonic()

    def _path(self, part: int) -> Path:
        return self._folder / f"{self._name}-{part:06}.npz"

    @property
    def is_due(self) -> bool:
        return time.monotonic() - self._written_at > SECONDS_BETWEEN

    def read(self, *, written_only: bool = False) -> Iterator[dict[str, np.ndarray]]:
        """The sound parts, in order. Writing goes on after the last of them."""
        part = 0
        while (part < self._parts) if written_only else self._path(part).exists():
            try:
                with np.load(self._path(part), allow_pickle=False) as arrays:
                    content = dict(arrays)
            except (zipfile.BadZipFile, OSError, ValueError, EOFError):
                if written_only:
                    raise
                logging.getLogger("kofn").warning("%s is damaged: its work will be done again.", self._path(part))
                for later in self._folder.glob(f"{self._name}-*.npz"):
                    if later >= self._path(part):
                        later.unlink()
                return
            part += 1
            self._parts = max(self._parts, part)
            yield content

    def append(self, **arrays: np.ndarray) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(self._folder, error) from None
        with atomic(self._path(self._parts)) as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
        self._parts += 1
        self._written_at = time.monotonic()
