"""Typed values checked against a schema, with what is wrong in the user's terms."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from noisemap.model.names import suggestion
from noisemap.model.notes import InputError, Note

Schema = TypeVar("Schema", bound=BaseModel)

# Pydantic's words for these speak of Python's types.
_REMEDIES = {
    ("string_type", "path_type"): "Give text between quotes.",
    ("float_type", "float_parsing", "finite_number"): "Give a number, such as 0.5 or 1500.",
    ("int_type", "int_parsing", "int_from_float"): "Give a whole number.",
    ("bool_type", "bool_parsing"): "Give true or false.",
    ("dict_type", "model_type"): "Give a table: a [heading] with key = value lines, or { key = value }.",
    ("tuple_type", "list_type"): "Give a list, such as [1, 2].",
    ("too_long",): "Give at most {max_length} values, not {actual_length}. Write numbers with a decimal point.",
    ("too_short",): "Give at least {min_length}, not {actual_length}.",
    ("literal_error",): "Give {expected}.",
    ("greater_than",): "Give more than {gt:g}.",
    ("greater_than_equal",): "Give {ge:g} or more.",
    ("less_than",): "Give less than {lt:g}.",
    ("less_than_equal",): "Give {le:g} or less.",
}


def validated(
    schema: type[Schema], values: Mapping[str, Any], origin: str = "", homes: Mapping[str, str] | None = None
) -> Schema:
    """Build `schema`, or raise an InputError that names every bad key. `homes` says where other keys belong."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        known = _keys(schema.model_json_schema())
        # Pydantic also calls a list too short when it has refused its items.
        holders = {problem["loc"][:end] for problem in error.errors() for end in range(len(problem["loc"]))}
        problems = [problem for problem in error.errors() if problem["loc"] not in holders]
        texts = [_explained(problem, _place(problem, values), known, homes or {}) for problem in problems]
        raise InputError([Note("error", "setting", text, origin=origin) for text in texts]) from None


def typed_number(value: Any, highest: float = 100) -> Any:
    """A number that was typed as text: 0,5 is a half, and 1.500 is ambiguous where it could also be 1500."""
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Give one.")
    if not isinstance(value, str):
        return value
    text = value.strip()
    if (parts := re.fullmatch(r"([1-9]\d{0,2})[.,](\d{3})", text)) and int(parts[1] + parts[2]) <= highest:
        raise ValueError(
            f"{text} is ambiguous: its separator may mark thousands or decimals. "
            f"Write {parts[1]}{parts[2]}, or {parts[1]}.{parts[2]}0."
        )
    return text.replace(",", ".") if re.fullmatch(r"-?\d+,\d+", text) else text


def _keys(schema: dict[str, Any]) -> list[str]:
    return [key for part in (schema, *schema.get("$defs", {}).values()) for key in part.get("properties", ())]


def _place(problem: Mapping[str, Any], values: Any) -> str:
    """The keys as the user wrote them: with a position, from 1, only where there is a list."""
    parts = []
    for part in problem["loc"]:
        if isinstance(part, str):
            parts.append(part)
            values = values.get(part) if isinstance(values, Mapping) else None
        elif isinstance(values, list | tuple):
            parts.append(str(part + 1))
            values = values[part] if part < len(values) else None
    return ".".join(parts)


def _explained(problem: Mapping[str, Any], key: str, known: list[str], homes: Mapping[str, str]) -> str:
    kind = problem["type"]
    if kind == "extra_forbidden":
        name = problem["loc"][-1]
        if name in homes:
            return f"'{key}' does not belong here. Move it {homes[name]}."
        return f"'{key}' is not known. {suggestion(name, known)}Correct or remove it."
    if kind == "missing":
        return f"'{key}' is missing. Add it."
    if kind == "value_error":
        return f"{key}: {problem['ctx']['error']}" if key else str(problem["ctx"]["error"])
    remedy = next((text.format(**problem.get("ctx", {})) for of, text in _REMEDIES.items() if kind in of), None)
    return f"{key} = {str(problem['input'])[:60]}: {remedy or problem['msg'] + '.'}"
