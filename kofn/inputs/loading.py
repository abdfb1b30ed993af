"""Cases and strategies from a bundled name, a path or a dict."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from kofn.errors import InputError, printable
from kofn.inputs.demand_file import DemandFile, read_loads
from kofn.inputs.yaml_file import read_yaml
from kofn.model.case import Case
from kofn.model.fields import unknown
from kofn.model.strategy import Strategy

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"  # in a wheel, or a checkout
Source = str | os.PathLike[str] | Mapping[str, Any]
Loads = dict[str, list[float]]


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


def anchor_demand_file(case: dict[str, Any], base: Path) -> dict[str, Any]:
    """With its demand file's path no longer relative to `base`."""
    demand = case.get("demand")
    if isinstance(demand, Mapping) and isinstance(demand.get("file"), str):
        file = base / Path(demand["file"].replace("\\", "/")).expanduser()
        return case | {"demand": {**demand, "file": str(file)}}
    return case


def read_document(group: str, path: Path) -> dict[str, Any]:
    document = read_yaml(path)
    return anchor_demand_file({"name": path.stem} | document, path.parent) if group == "case" else document


def parse_case(document: Mapping[str, Any], source: str, loads: Loads | None = None) -> Case:
    """`loads` remembers the demand files that have been read."""
    demand = document.get("demand")
    if isinstance(demand, Mapping) and demand.keys() & {"file", "column"}:
        spec, loads = DemandFile.parse(demand, source, at="demand"), {} if loads is None else loads
        key = f"{spec.column} of {spec.file}" + (f" with decimal '{spec.decimal}'" if spec.decimal else "")
        if key not in loads:
            loads[key] = read_loads(Path(spec.file), spec.column, spec.decimal)
        document = {**document, "demand": {"step": demand["step"], "values": loads[key]}}
    return Case.parse(document, source)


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
