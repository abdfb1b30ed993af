"""Hydra's overrides, parsed by Hydra and applied to plain data, where `${...}` is only text."""

import os
import unicodedata
from collections.abc import Mapping
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from kofn.errors import InputError, printable
from kofn.inputs.loading import bundled
from kofn.model import limits

DELETE = object()
_TEXT_KEYS = {"case", "strategy", "out", "case.name", "case.note", "case.demand.file", "case.demand.column"}
_PATH_KEYS = {"case", "strategy", "out", "case.demand.file"}


class Override(NamedTuple):
    values: list[Any]
    is_swept: bool = False


class _Groups:
    """What Hydra's glob() asks of a config loader."""

    def get_group_options(self, group_name: str, **_: Any) -> list[str]:
        return list(bundled(group_name))


@cache
def _parser() -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser

    return OverridesParser.create()


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(_plain(key)): _plain(item) for key, item in value.items()}
    return getattr(value, "text", value)  # a quoted string


def parse_value(key: str, text: str, *, may_sweep: bool) -> Override:
    from hydra.errors import HydraException

    if key in _PATH_KEYS and os.path.exists(text):  # noqa: PTH110 - Path.exists raises on a name that is too long
        return Override([text])
    try:
        # Hydra's grammar has no room for the accents and spaces in users' names, so it sees only the value.
        parsed = _parser().parse_override(f"{key if key.isascii() and key.isidentifier() else 'key'}={text}")
    except (HydraException, RecursionError) as error:
        if key not in _TEXT_KEYS and text.isascii() and text.startswith(("[", "{", "range(", "choice(", "glob(")):
            raise InputError(printable(f"{key}={text}: {str(error).splitlines()[0]}", 300)) from None
        if may_sweep and "," in text and key != "out":
            return Override([parse_value(key, part, may_sweep=False).values[0] for part in text.split(",")], True)
        return Override([text])
    if key in _TEXT_KEYS and not (parsed.is_sweep_override() and may_sweep and key != "out"):
        is_inline = key in ("case", "strategy") and (text.startswith("{") or text == "null")
        if is_inline or (text.startswith(("'", '"')) and not parsed.is_sweep_override()):
            return Override([parsed.value()])
        if key not in ("case", "strategy") or not parsed.is_sweep_override():
            return Override([text])
    if not parsed.is_sweep_override():
        return Override([parsed.value()])
    if not may_sweep:
        raise InputError(printable(f"{key}={text}: several values need -m, which sweeps over them"))
    if not parsed.is_discrete_sweep():
        raise InputError(printable(f"{key}={text}: a sweep needs a list or a range, such as 1,2,3 or range(1,4)"))
    parsed.config_loader = _Groups()
    try:
        values = [_plain(value) for value in islice(parsed.sweep_iterator(), limits.JOBS + 1)]
    except (HydraException, ValueError, ArithmeticError) as error:
        raise InputError(printable(f"{key}={text}: {error}")) from None
    if not values:
        raise InputError(printable(f"{key}={text}: the sweep has no values"))
    return Override(values, is_swept=True)


def parse_overrides(arguments: list[str], *, may_sweep: bool) -> dict[str, Override]:
    """A later override of a key replaces an earlier one."""
    overrides = {}
    for argument in arguments:
        key, equals, text = argument.partition("=")
        key = unicodedata.normalize("NFC", key.lstrip("+"))
        if key.startswith("~"):
            overrides[key[1:]] = Override([DELETE])
        elif not key or not equals or not text:
            raise InputError(printable(f"'{argument}' is not an override: write key=value, such as case=plant.yaml"))
        else:
            overrides[key] = parse_value(key, text, may_sweep=may_sweep)
    return overrides


def _merged(old: Any, new: Any) -> Any:
    """Mappings merge, as in Hydra, except those that say what kind of thing they are."""
    if (
        not isinstance(old, Mapping)
        or not isinstance(new, Mapping)
        or "dist" in new
        or {"step", "values"} <= new.keys()
    ):
        return new
    return {**old, **{key: _merged(old.get(key), value) for key, value in new.items()}}


def with_value(node: Any, key: str, value: Any, whole_key: str) -> Any:
    """A copy of `node` with `value` at the dotted `key`. What is untouched is shared, not copied."""
    if isinstance(node, list):
        head, _, rest = key.partition(".")
        if not head.isdecimal() or int(head) >= len(node):
            raise InputError(printable(f"{whole_key}: '{head}' must be a position in a list of {len(node)}, from 0"))
        at = int(head)
        entry = with_value(node[at], rest, value, whole_key) if rest else _merged(node[at], value)
        return [*node[:at], *([] if entry is DELETE else [entry]), *node[at + 1 :]]
    node = node if isinstance(node, Mapping) else {}
    # A name may hold dots of its own. Below `subsystems` there is only the name.
    plain = key if whole_key.endswith(f".subsystems.{key}") else key.partition(".")[0]
    head = max((name for name in node if f"{key}.".startswith(f"{name}.")), key=len, default=plain)
    rest = key[len(head) + 1 :]
    if rest.count(".") > limits.YAML_DEPTH:
        raise InputError(printable(f"{whole_key}: nesting is deeper than the limit of {limits.YAML_DEPTH} levels", 300))
    if value is DELETE and head not in node:
        raise InputError(printable(f"~{whole_key}: there is no such key to delete"))
    if value is DELETE and not rest:
        return {name: entry for name, entry in node.items() if name != head}
    return {
        **node,
        head: with_value(node.get(head), rest, value, whole_key) if rest else _merged(node.get(head), value),
    }
