"""JSON Schemas of the files, for editors. They come from the model, widened by the spellings that it accepts."""

from typing import Any

from kofn.inputs.demand_file import DemandFile
from kofn.model.case import Case
from kofn.model.distributions import FAMILIES
from kofn.model.strategy import Strategy

_DURATION = {"type": ["number", "string"]}


def _family(name: str, *, per_state: bool) -> dict[str, Any]:
    schema = FAMILIES[name].model_json_schema()
    properties = schema["properties"]
    for key in properties.keys() - {"dist", "name", "values"} if per_state else ():
        properties[key] = {"anyOf": [properties[key], {"type": "array", "items": properties[key]}]}
    properties["dist"] = {"enum": [name, name.title()]}
    return schema | {"required": ["dist", *schema["required"]]}


def json_schema(kind: str) -> dict[str, Any]:
    schema = (Case if kind == "case" else Strategy).model_json_schema()
    if kind == "case":
        definitions, distribution = schema["$defs"], {"$ref": "#/$defs/Distribution"}
        definitions["Distribution"] = {"anyOf": [_DURATION, *(_family(name, per_state=False) for name in FAMILIES)]}
        for record, keys in [
            ("Repair", "duration"),
            ("Replacement", "duration"),
            ("Dispatch", "preparation travel"),
            ("Shock", "every"),
        ]:
            definitions[record]["properties"] |= dict.fromkeys(keys.split(), distribution)
        sojourns = [
            _DURATION,
            *(_family(name, per_state=True) for name in FAMILIES),
            {"type": "array", "items": distribution},
        ]
        sojourn = definitions["Component"]["properties"]["sojourn"]
        definitions["Component"]["properties"]["sojourn"] = {"description": sojourn["description"], "anyOf": sojourns}
        schema["properties"]["demand"]["anyOf"].append(DemandFile.model_json_schema())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
