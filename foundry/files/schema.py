"""The JSON Schema of a scenario file, for editors."""

from typing import Any

from foundry.model.heat_log import HeatLogFile
from foundry.model.scenario import Scenario
from foundry.model.sources import JobsFile


def scenario_schema() -> dict[str, Any]:
    """The model's schema, with what only a file may hold: `include`, and lists in tables."""
    schema = Scenario.model_json_schema(by_alias=True)
    keys, table = schema["properties"], JobsFile.model_json_schema(by_alias=True)
    schema["$defs"] |= table.pop("$defs", {})
    for key in ("jobs", "orders"):
        keys[key] = {"anyOf": [keys[key], table]}
    keys["actuals"] = {"anyOf": [keys["actuals"], HeatLogFile.model_json_schema(by_alias=True)]}
    keys["include"] = {
        "description": "Files merged in order, under this one; preset:NAME is a built-in tariff.",
        "anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}],
    }
    # With includes, any key may come from another file.
    for section in (schema, schema["$defs"]["Horizon"]):
        del section["required"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
