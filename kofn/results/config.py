"""config.yaml: a job written out in full, so that it can be repeated with no other file."""

from functools import lru_cache
from textwrap import indent

from pydantic_core import to_jsonable_python

from kofn.inputs.yaml_file import to_yaml
from kofn.model.case import Case, SubsystemType
from kofn.model.fields import by_identity
from kofn.model.job import Job

HEADING = "# Repeat this run with: kofn run config.yaml\n"


@by_identity
def _type_text(kind: SubsystemType) -> str:
    return indent(to_yaml(kind.to_dict()), " " * 6, lambda _: True)


@lru_cache(maxsize=1024, typed=True)
def _entry(key: str, value: object) -> str:
    """One key of the document. `value` is hashable: a record, a tuple or a scalar."""
    plain = to_jsonable_python(value, exclude_none=True)
    return to_yaml({key: plain}, compact=isinstance(plain, dict | list))


@by_identity
def _case_text(case: Case) -> str:
    head = to_yaml({"case": case.model_dump(mode="json", exclude_none=True, exclude={"types"})})
    names = (indent(to_yaml({name: None}, compact=False), " " * 4).removesuffix(" null\n") for name in case.types)
    types = (f"{name}\n{_type_text(kind)}" for name, kind in zip(names, case.types.values(), strict=True))
    return f"{head}  types:\n{''.join(types)}"


def config_text(job: Job) -> str:
    """Put together from remembered pieces, since the jobs of a sweep share most of theirs."""
    entries = (_entry(key, value) for key, value in job if key != "case" and value is not None)
    return HEADING + "".join(entries) + _case_text(job.case)
