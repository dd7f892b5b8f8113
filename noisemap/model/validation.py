"""Typed values checked against a schema, with what is wrong in the user's terms."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from noisemap.model.language import Phrase, tr
from noisemap.model.names import suggestion
from noisemap.model.notes import InputError, Note

Schema = TypeVar("Schema", bound=BaseModel)

# Pydantic's words for these speak of Python's types.
_REMEDIES = {
    ("string_type", "path_type"): Phrase("Give text between quotes."),
    ("float_type", "float_parsing", "finite_number"): Phrase("Give a number, such as 0.5 or 1500."),
    ("int_type", "int_parsing", "int_from_float"): Phrase("Give a whole number."),
    ("bool_type", "bool_parsing"): Phrase("Give true or false."),
    ("dict_type", "model_type"): Phrase(
        "Give a table: a [heading] with key = value lines, or {example}.", example="{ key = value }"
    ),
    ("tuple_type", "list_type"): Phrase("Give a list, such as [1, 2]."),
    ("date_type", "date_parsing", "date_from_datetime_parsing", "date_from_datetime_inexact"): Phrase(
        "Give a date, such as 2026-12-31."
    ),
    ("datetime_type", "datetime_parsing", "datetime_from_date_parsing"): Phrase(
        "Give a date and time, such as 2026-12-31T12:00:00."
    ),
    ("string_too_short",): Phrase("Is empty. Fill it in."),
    ("string_too_long",): Phrase("Give at most {max_length} characters."),
    ("too_long",): Phrase("Give at most {max_length} values, not {actual_length}. Write numbers with a decimal point."),
    ("too_short",): Phrase("Give at least {min_length}, not {actual_length}."),
    ("literal_error",): Phrase("Give {expected}."),
    ("greater_than",): Phrase("Give more than {gt:g}."),
    ("greater_than_equal",): Phrase("Give {ge:g} or more."),
    ("less_than",): Phrase("Give less than {lt:g}."),
    ("less_than_equal",): Phrase("Give {le:g} or less."),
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
        raise ValueError(tr("{value} is not a number. Give one.", value=str(value).lower()))
    if not isinstance(value, str):
        return value
    text = value.strip()
    if (parts := re.fullmatch(r"([1-9]\d{0,2})[.,](\d{3})", text)) and int(parts[1] + parts[2]) <= highest:
        raise ValueError(
            tr(
                "{text} is ambiguous: its separator may mark thousands or decimals. "
                "Write {parts}{parts2}, or {parts}.{parts2}0.",
                text=text,
                parts=parts[1],
                parts2=parts[2],
            )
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
            return tr("'{key}' does not belong here. Move it {homes}.", key=key, homes=homes[name])
        return tr("'{key}' is not known. {hint}Correct or remove it.", key=key, hint=suggestion(name, known))
    if kind == "missing":
        return tr("'{key}' is missing. Add it.", key=key)
    if kind == "value_error":
        return f"{key}: {problem['ctx']['error']}" if key else str(problem["ctx"]["error"])
    remedy = next((tr(text, **problem.get("ctx", {})) for of, text in _REMEDIES.items() if kind in of), None)
    return f"{key} = {str(problem['input'])[:60]}: {remedy or tr('Is not valid here. Correct it.')}"
