"""The base of every config table, its value types, and messages for what fails validation."""

import os
import typing
import unicodedata
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
)

from hpcolg.config.document import Document, toml_text
from hpcolg.config.frames import inline_title
from hpcolg.errors import InputError, suggestion

_MOST_FAULTS = 5
# No rate or share of output may be larger.
_LARGEST_FRACTION = 10


class Section(BaseModel):
    """A frozen table that refuses unknown keys. A field's description is its reference entry."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def to_table(self) -> dict[str, Any]:
        """The keys that were given, as plain values that validate to the same section."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    def to_toml(self) -> str:
        """`to_table` as TOML text."""
        return toml_text(self.to_table())


def listed(given: Any) -> Any:
    """One text may stand for a list of one."""
    return [given] if isinstance(given, str) else given


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _beside_config(value: str, info: ValidationInfo) -> str:
    folder = (info.context or {}).get("folder", Path.cwd())
    return os.path.abspath(folder / os.path.expanduser(value))


def printable(name: str) -> str:
    """The name, or a ValueError that shows the character which an editor may hide."""
    if not name.strip():
        raise ValueError("a name must be printable text, and not empty. Rename it")
    if not name.isprintable():
        place, letter = next(pair for pair in enumerate(name, 1) if not pair[1].isprintable())
        raise ValueError(
            f"a name must be printable text, but character {place} of {name[:80]!r} is "
            f"U+{ord(letter):04X} ({unicodedata.name(letter, 'control character').lower()}). "
            "Type the name again, with plain spaces"
        )
    return name


def _inline_or_beside_config(value: str, info: ValidationInfo) -> str:
    return value if inline_title(value) else _beside_config(value, info)


Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Year = Annotated[int, Field(strict=True, ge=0, le=20_000), BeforeValidator(_whole)]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, AfterValidator(printable)]
FilePath = Annotated[str, Field(min_length=1), AfterValidator(_beside_config)]
DataFile = Annotated[str, Field(min_length=1), AfterValidator(_inline_or_beside_config)]

AnySection = TypeVar("AnySection", bound=Section)


def validate(kind: type[AnySection], document: Document) -> AnySection:
    """The document as a `kind`, or an InputError that names each key at fault."""
    try:
        return kind.model_validate(document.table, context={"folder": document.folder})
    except ValidationError as error:
        faults = error.errors()
    # A misspelt key is also a missing one, and only the misspelling is worth reporting.
    faults = [fault for fault in faults if fault["type"] == "extra_forbidden"] or faults
    lines = dict.fromkeys(_describe(kind, fault) for fault in faults)
    raise InputError("\n".join(f"{document.origin}: {line}" for line in list(lines)[:_MOST_FAULTS]))


def section_in(annotation: Any) -> type[Section] | None:
    """The section that a field holds: itself, optionally, or in a list or a table by name."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, typing.get_args(annotation))), None)


def _locate(kind: type[Section], place: tuple[Any, ...]) -> tuple[type[Section], str]:
    """The innermost section on the way to a key, and the description of the last known key."""
    about = ""
    for depth, part in enumerate(place):
        if field := kind.model_fields.get(part):
            about = field.description or ""
            if depth < len(place) - 1:
                kind = section_in(field.annotation) or kind
    return kind, about


def percentage_hint(value: Any, low: float, high: float) -> str:
    """A sentence for a refused value that would lie within the ends as a percentage."""
    try:
        number = float(str(value).removesuffix("%").replace(",", "."))
    except ValueError:
        return ""
    is_likely = str(value).endswith("%") or (abs(number) >= 0.5 and not low < number < high)
    fits = high <= _LARGEST_FRACTION and low < number / 100 < high
    return f" If it is a percentage, write {number / 100:g}." * (is_likely and fits)


def _place_of(key: str, section: type[Section]) -> str:
    """A sentence for a key that is known one table further in."""
    for name, field in section.model_fields.items():
        if (inner := section_in(field.annotation)) and key in inner.model_fields:
            by_name = typing.get_origin(field.annotation) is dict
            return f" It belongs in {name}{'.NAME' * by_name}."
    return ""


def _describe(kind: type[Section], fault: Any) -> str:
    place = tuple(part for part in fault["loc"] if part != "[key]")
    key = ".".join(part if part.isprintable() else repr(part) for part in map(str, place))
    section, about = _locate(kind, place)
    if fault["type"] == "extra_forbidden":
        known = list(section.model_fields)
        hint = suggestion(str(place[-1]), known) or f" The keys here are {', '.join(known)}."
        return f"unknown key {key}.{hint}{_place_of(str(place[-1]), section)}"
    if fault["type"] == "missing":
        return f"{key} is missing. Add it. {about}".rstrip()
    if fault["type"] == "value_error":
        reason = str(fault["ctx"]["error"]).rstrip(".")
        return (f"{key}: " if key else "") + reason + ("" if reason.endswith("?") else ".")
    wanted = {
        "model_type": "should be a table",
        "dict_type": "should be a table",
        "tuple_type": "should be a list",
        "int_type": "should be a whole number",
        "float_type": "should be a number, without quotes",
    }.get(fault["type"], fault["msg"].removeprefix("Input "))
    bounds = fault.get("ctx", {})
    hint = percentage_hint(fault["input"], 0, bounds.get("le", bounds.get("lt", 0)))
    return f"{key} is {repr(fault['input'])[:80]}, but {wanted}.{hint} {about}".rstrip()
