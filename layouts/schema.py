"""The JSON schema of the messages. `python -m layouts.schema` prints it."""

import json
from functools import cache
from typing import Any

import msgspec

from layouts.messages import (
    Config,
    Copy,
    JobProgress,
    JobRequest,
    JobResult,
    PrefetchRequest,
    PrefetchResponse,
    Reply,
    Request,
)

_MESSAGES = (
    Config,
    Request,
    Reply,
    PrefetchRequest,
    PrefetchResponse,
    JobRequest,
    JobProgress,
    JobResult,
    Copy,
)


@cache
def schema() -> dict[str, Any]:
    references, definitions = msgspec.json.schema_components(_MESSAGES)
    for definition in definitions.values():
        definition.pop("description", None)
    return {"title": "Message", "anyOf": list(references), "$defs": definitions}


def _as_sent(document: dict[str, Any]) -> dict[str, Any]:
    """Defaults are always written out, so the scripts can count on every field."""
    whole = {n: d | {"required": list(d["properties"])} for n, d in document["$defs"].items()}
    return _allow_any_object(document | {"$defs": whole})


def _allow_any_object(rule: Any) -> Any:
    """Say that an object with no declared fields may hold anything, as a figure does."""
    if isinstance(rule, list):
        return [_allow_any_object(part) for part in rule]
    if not isinstance(rule, dict):
        return rule
    if rule == {"type": "object"}:
        return rule | {"tsType": "Record<string, any>"}
    return {key: _allow_any_object(part) for key, part in rule.items()}


if __name__ == "__main__":
    print(json.dumps(_as_sent(schema())))
