"""config.yaml: a job written out in full, so that it can be repeated with no other file."""

from functools import lru_cache
from textwrap import indent
from typing import Any

from kofn.inputs.yaml_file import to_yaml
from kofn.model.job import Job

HEADING = "# Repeat this run with: kofn run config.yaml\n"


class _Same:
    """Equal by identity, which is quick. The jobs of a sweep share most of their records."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value


@lru_cache(maxsize=256)
def _type_text(name: str, kind: _Same) -> str:
    return indent(to_yaml({name: kind.value.to_dict()}), "    ", lambda _: True)


@lru_cache(maxsize=64)
def _case_text(case: _Same) -> str:
    head = to_yaml({"case": case.value.model_dump(mode="json", exclude_none=True, exclude={"types"})})
    return head + "  types:\n" + "".join(_type_text(name, _Same(kind)) for name, kind in case.value.types.items())


def config_text(job: Job) -> str:
    head = job.model_dump(mode="json", exclude_none=True, exclude={"case"})
    return HEADING + to_yaml(head) + _case_text(_Same(job.case))
