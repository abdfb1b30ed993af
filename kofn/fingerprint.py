"""A digest of kofn's own source, which tells whether two installations compute the same numbers."""

import hashlib
from functools import cache
from pathlib import Path

COMPUTING = ("model", "simulation", "search")


@cache
def fingerprint(*packages: str) -> str:
    """Of `packages`, or of all that decide a result."""
    root, digest = Path(__file__).parent, hashlib.sha256()
    for package in packages or COMPUTING:
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
