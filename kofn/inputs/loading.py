"""Cases and strategies from a bundled name, a path or a dict."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from kofn.errors import InputError, printable
from kofn.inputs.case_files import CaseFiles
from kofn.inputs.paths import anchored
from kofn.inputs.yaml_file import read_yaml
from kofn.model.case import Case
from kofn.model.fields import unknown
from kofn.model.strategy import Strategy

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"  # in a wheel, or a checkout
Source = str | os.PathLike[str] | Mapping[str, Any]


@cache
def bundled(group: str) -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (CONF / group).glob("*.yaml")))


@cache
def default_choice(group: str) -> Any:
    defaults = read_yaml(CONF / "config.yaml")["defaults"]
    return next(entry[group] for entry in defaults if isinstance(entry, dict) and group in entry)


def locate(group: str, name: str | os.PathLike[str], base: Path = Path()) -> Path:
    """The file of a bundled name, or else of a path relative to `base`."""
    if name in bundled(group):
        return CONF / group / f"{name}.yaml"
    path = base / Path(name).expanduser()
    if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name that is too long
        complaint = unknown(group, name, bundled(group))
        raise InputError(printable(f"{group}: there is no file {path}, and {complaint}, or the path of a YAML file"))
    return path


def read_document(group: str, path: Path) -> dict[str, Any]:
    document = read_yaml(path)
    return anchored({"name": path.stem} | document, path.parent) if group == "case" else document


def parse_case(document: Mapping[str, Any], source: str, files: CaseFiles | None = None) -> Case:
    """`files` remembers the tables that have been read."""
    return Case.parse((files or CaseFiles()).read_into(document, source), source)


def _document(group: str, source: Source) -> tuple[Mapping[str, Any], str]:
    if isinstance(source, Mapping):
        return source, group
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{group}: must be a bundled name, a path or a dict, not {type(source).__name__}")
    return read_document(group, locate(group, source)), str(source)


def load_case(source: Source | Case) -> Case:
    """A case from a bundled name, the path of a YAML file, or a dict."""
    return source if isinstance(source, Case) else parse_case(*_document("case", source))


def load_strategy(source: Source | Strategy) -> Strategy:
    """A strategy from a bundled name, the path of a YAML file, or a dict."""
    return source if isinstance(source, Strategy) else Strategy.parse(*_document("strategy", source))
