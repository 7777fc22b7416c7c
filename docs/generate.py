"""Write config.md from the schemas, and tables.md from solved presets. `make docs` runs this."""

import json
import types
import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

import hpcolg
from hpcolg.config.calibration import CalibrationConfig
from hpcolg.config.early_retirement import EarlyRetirementConfig
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.schedule import Schedule
from hpcolg.config.section import Section, section_in
from hpcolg.config.sweep import SweepConfig
from hpcolg.results.tables import Table

_GENERATED = "<!-- Written by docs/generate.py. Edit the source, then run `make docs`. -->"
_SCHEMAS = [
    ("An economy", EconomyConfig, ""),
    ("The early-retirement model", EarlyRetirementConfig, ""),
    ("A sweep", SweepConfig, ""),
    ("A calibration", CalibrationConfig, "calibration"),
]
_WORDS = {
    float: "number",
    int: "whole number",
    bool: "true or false",
    str: "text",
    Schedule: "schedule",
}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_REFORM = {"reform.announced": 2030, "reform.regions.us.pension.retirement_age": 67}
_FISCAL_REFORM = {
    "reform.announced": 2030,
    "reform.compensate": True,
    "reform.regions.home.government.capital_tax": 0.15,
    "bequests.rule": "heirs",
}
_COVERAGE = {"regions.home.pension.contributing_share": 0.9}
_ONLY_SPLIT = (
    "`plans` and `retirement` exist where a cohort is split among retirement ages, by a fractional "
    "age or by a choice. `statutory_contribution_rate` needs `contributing_share` or "
    "`drawing_share`. [Pensions](pensions.md) explains both."
)
_ONLY_FISCAL = (
    "These tables and variables exist only where a region has a government or a pension deficit, "
    "before or after a reform, or where the reform is compensated. Every region then has them. "
    "`compensated`, `compensation`, `efficiency` and the authority's variables need "
    "`reform.compensate`. A variable that is also listed above has the meaning given here."
)


def _row(*cells: object) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def _kind(annotation: Any) -> str:
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return _kind(inner[0])
    if origin is typing.Literal:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in inner)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(_kind(option) for option in inner if option is not type(None))
    if origin is tuple:
        items = _kind(inner[0]) if inner[0] is not Any else "values"
        return f"list of {items}" if inner[-1] is Ellipsis else f"[{', '.join(map(_kind, inner))}]"
    return _WORDS.get(annotation, "table")


def _limits(field: FieldInfo) -> list[str]:
    return [
        f"{sign} {getattr(rule, name):g}"
        for rule in field.metadata
        for name, sign in _BOUNDS.items()
        if hasattr(rule, name)
        and not (name == "le" and field.annotation is int and rule.le >= 10_000)
    ]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, ()):
        return ""
    value = field.default.to_plain() if isinstance(field.default, Schedule) else field.default
    return f"`{json.dumps(value)}`"


def _section(kind: type[Section], path: str, seen: dict[type, str]) -> Iterator[str]:
    seen[kind] = path
    rows, inner = [], []
    for name, field in kind.model_fields.items():
        key, nested = field.alias or name, section_in(field.annotation)
        about = field.description or ""
        if about or not nested:
            rows.append(
                _row(
                    f"`{key}`",
                    ", ".join([_kind(field.annotation), *_limits(field)]),
                    _default(field),
                    about,
                )
            )
        if nested:
            by_name = ".NAME" * (typing.get_origin(field.annotation) is dict)
            inner.append((nested, f"{path}.{key}{by_name}".lstrip(".")))
    yield f"### `[{path}]`" if path else "### Top level"
    yield " ".join((kind.__doc__ or "").split())
    if rows:
        yield "\n".join([_row("Key", "Value", "Default", "Meaning"), _row(*["---"] * 4), *rows])
    for nested, place in inner:
        if nested in seen:
            yield f"`[{place}]` has the keys of `[{seen[nested]}]`."
        else:
            yield from _section(nested, place, seen)


def config_page() -> str:
    parts = [
        f"# Config reference\n\n{_GENERATED}",
        "Schedules, paths, `--set` and region defaults are explained under "
        "[config files](files.md#config-files). Rates are fractions.",
    ]
    for title, schema, path in _SCHEMAS:
        parts += [f"## {title}", *_section(schema, path, {})]
    return "\n\n".join(parts) + "\n"


def _variable_rows(table: Table) -> list[str]:
    return [_row(f"`{name}`", v.units, v.description) for name, v in table.variables.items()]


def _tables(tables: Mapping[str, Table], listed: Mapping[str, Table]) -> Iterator[str]:
    """A heading and the variables of each table, but for those that are `listed` already."""
    seen: dict[tuple[str, ...], str] = {}
    for name, table in tables.items():
        known = _variable_rows(listed[name]) if name in listed else []
        if rows := [row for row in _variable_rows(table) if row not in known]:
            yield f"### More in `{name}`" if known else f"### `{name}` ({', '.join(table.coords)})"
            twin = seen.setdefault((*table.coords, *table.variables), name)
            head = [_row("Variable", "Units", "Meaning"), _row(*["---"] * 3)]
            yield "\n".join(head + rows) if twin == name else f"As `{twin}`."


def tables_page() -> str:
    parts = [
        f"# Table reference\n\n{_GENERATED}",
        "The tables of a [result file](files.md#result-files). `type` is a dimension only where "
        "there are several types, and `baseline`, `baseline_cohorts`, `reform` and "
        "`labour_response` need a reform. "
        "[Sweeps](sweeps.md) and [calibrations](calibration.md) add their own.",
    ]
    everything = _REFORM | {"welfare.value_of_training": True}
    plain = hpcolg.solve(hpcolg.load("us-types", everything)).tables
    fiscal = hpcolg.solve(hpcolg.load("government", _FISCAL_REFORM)).tables
    split = hpcolg.solve(hpcolg.load("pensions", _COVERAGE)).tables
    retirement = hpcolg.solve(hpcolg.load("early-retirement")).tables
    parts += ["## An economy", *_tables(plain, {})]
    parts += ["## With split cohorts or coverage", _ONLY_SPLIT, *_tables(split, plain)]
    parts += ["## With a government", _ONLY_FISCAL, *_tables(fiscal, plain)]
    parts += ["## The early-retirement model", *_tables(retirement, {})]
    return "\n\n".join(parts) + "\n"


PAGES = {"config.md": config_page, "tables.md": tables_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        Path(__file__).with_name(file_name).write_text(page(), "utf-8")
