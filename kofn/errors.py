"""The two ways in which kofn refuses or gives up."""


class InputError(ValueError):
    """Bad input. Nothing has been run or written."""


class RunError(RuntimeError):
    """Valid work could not be finished: a full disk, an unreachable cluster, a node with another kofn."""


def printable(text: object, width: int | None = None) -> str:
    """`text` with control characters spelt out, so that it cannot drive a terminal."""
    plain = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))
    return plain if width is None or len(plain) <= width else plain[: width - 3] + "..."
