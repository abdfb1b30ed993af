"""Commands that kofn prints for the user to type."""

import re
import shlex
import sys
from pathlib import PurePath


def command(verb: str, path: PurePath | str) -> str:
    """`kofn VERB PATH`, quoted for this system's shells."""
    word = str(path)
    if word.startswith(("-", "~")):
        word = f"./{word}"
    if sys.platform != "win32":
        return f"kofn {verb} {shlex.quote(word)}"
    # cmd takes single quotes for part of the name. Double quotes suit PowerShell too, and no name can hold one.
    is_plain = re.fullmatch(r"[\w\\/:.-]+", word)
    return f"kofn {verb} {word}" if is_plain else f'kofn {verb} "{word}"'
