"""Pydantic's complaints, reworded as faults with a file, a line and a remedy."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from foundry.files.yaml_tree import Node
from foundry.model.errors import Fault, InputError, KeyPath, suggest

Model = TypeVar("Model", bound=BaseModel)
MAX_FAULTS = 100


def validated(
    model: type[Model], node: Node, faults: list[Fault], key: KeyPath = (), **context: Any
) -> Model | None:
    """`node` as a `model`; or None, with the reasons added to `faults`."""
    try:
        return model.model_validate(node.plain(), context=context, by_name=False)
    except ValidationError as error:
        details = error.errors()
        found = [_fault(model, detail) for detail in details if not _is_echo(detail, details)]
        meant = {(fault.key[:-1], fault.remedy) for fault in found}
        faults += [
            replace(placed(fault, node), key=(*key, *fault.key))
            for fault in found
            # A misspelt key is one fault, not an unknown key and a missing one.
            if fault.cause != "is missing"
            or (fault.key[:-1], f"Did you mean '{fault.key[-1]}'?") not in meant
        ]
        return None


def placed(fault: Fault, root: Node) -> Fault:
    if fault.file:
        return fault
    node = root.nearest(fault.key)
    return replace(fault, file=node.file, line=node.line)


def refusal(faults: Iterable[Fault]) -> InputError:
    """One error for all the faults, in reading order."""
    ordered = sorted(dict.fromkeys(faults), key=lambda fault: (fault.file, fault.line or 0))
    if ordered[MAX_FAULTS:]:
        ordered[MAX_FAULTS:] = [Fault(f"... and {len(ordered) - MAX_FAULTS} more faults")]
    return InputError(*ordered)


def _is_echo(detail: ErrorDetails, details: list[ErrorDetails]) -> bool:
    """A list whose only entries are faulty is also called too short."""
    return detail["type"] == "too_short" and bool(detail["input"]) and len(details) > 1


def _fault(model: type[BaseModel], detail: ErrorDetails) -> Fault:
    key = tuple(part for part in detail["loc"] if not str(part).startswith(("<", "[")))
    kind, given = detail["type"], detail["input"]
    shown = repr(given)[:60] if isinstance(given, str | int | float) else "this"
    if kind == "extra_forbidden":
        if given is None and str(key[-1])[:1].isdigit():
            remedy = "Use a decimal point, and no thousands separator: 1.5 or 1400."
            return Fault(f"a comma splits a number here, at ',{key[-1]}'", remedy, key=key[:-1])
        return Fault("unknown key", suggest(str(key[-1]), _keys_at(model, key[:-1])), key=key)
    if kind == "missing":
        return Fault("is missing", "Add it.", key=key)
    if given is None:
        return Fault("has no value", "Give it one, or remove the key.", key=key)
    if kind == "value_error":
        return Fault(str(detail["ctx"]["error"]), key=key)
    if kind.startswith(("float_", "int_", "finite_")):
        wanted = "whole number" if kind.startswith("int_") else "finite number"
        remedy = "Write digits with a decimal point, and no unit or thousands separator."
        return Fault(f"{shown} is not a {wanted}", remedy, key=key)
    if kind in _SHAPES:
        return Fault(*_SHAPES[kind], key=key)
    return Fault(f"{shown} is not allowed", detail["msg"].replace("Input", "It") + ".", key=key)


_MAPPING = ("should be keys with values", "Write {key: value, ...}, or check the indentation.")
_SHAPES = {
    "tuple_type": ("should be a list", "Write [a, b], or one '- ' entry a line."),
    "model_type": _MAPPING,
    "dict_type": _MAPPING,
    "string_type": ("should be text", "Put it in quotes."),
    "too_short": ("is empty", "List at least one."),
}


def _keys_at(model: type[BaseModel], key: KeyPath) -> list[str]:
    """The keys that the formats allow at `key`."""
    models = [model]
    for part in key:
        fields = [
            field
            for candidate in models
            for name, field in candidate.model_fields.items()
            if (field.alias or name) == part
        ]
        if fields:
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    return [field.alias or name for found in models for name, field in found.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
