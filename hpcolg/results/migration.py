"""What the results and shards of earlier releases lack, or meant otherwise.

Their aggregates end before `output`, and those of format 1 before `benefit_ratio`. The reforms of
format 1 left all of the baseline's keys for the replacement rate in force: a held rate was found
anew, and a new contribution rate gave way to it. A reform that names those keys still means that,
so their configs get them named.
"""

import copy
import tomllib
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import tomli_w

from hpcolg.arrays import Floats
from hpcolg.results.stacking import RowLayout
from hpcolg.results.tables import Table, Variable

BENEFIT_RATIO = "Average pension over average earnings per adult who has not retired"
# The last columns of the aggregates: their units and meaning.
ANALYSTS_COLUMNS = {
    "output": ("goods", "Gross domestic product, not detrended"),
    "output_growth": ("per year", "Growth of output from the year before"),
    "average_retirement_age": (
        "age",
        "The entry age plus the sum over ages of the share that has not yet retired in this year",
    ),
    "pension_liabilities_output_ratio": (
        "ratio",
        "Present value of the pensions that past work has earned, at the start of the year and "
        "before tax, over output",
    ),
}
_ADDED = {"benefit_ratio": ("fraction", BENEFIT_RATIO), **ANALYSTS_COLUMNS}
# By table, the variables that a scenario solved by an earlier release may lack.
ADDED_COLUMNS = {table: set(_ADDED) for table in ("aggregates", "baseline", "compensated")}
# By table, the variables that only the table `types` had in format 1.
ONCE_OF_TYPES = {"aggregates": {"benefit_ratio"}, "baseline": {"benefit_ratio"}}
# The text that marks a sweep whose scenarios need `restated`.
OLD_REFORMS = "reforms_of_format_1"

_HELD_AT, _FROM = "replacement_rate_held_at", "replacement_rate_from"
# While the pension budget balances every year, the benefit ratio is their quotient.
_OF_BENEFIT_RATIO = "contribution_rate", "dependency_ratio"
_OF_OUTPUT = "output_per_adult", "adults", "productivity"
_OUTDATED = (
    "An earlier release made this file. Where the baseline holds a replacement rate, its reform "
    "found that rate anew or dropped a new contribution rate, so the gains may mislead. Solve the "
    "original config or job again, into a new file."
)


def _derived(columns: Mapping[str, Floats], years: np.ndarray) -> dict[str, Floats]:
    """The added columns that follow from some older ones, whose last axis has these years."""
    found = {}
    if columns.keys() >= {*_OF_BENEFIT_RATIO}:
        found["benefit_ratio"] = np.divide(*(columns[name] for name in _OF_BENEFIT_RATIO))
    if columns.keys() >= {*_OF_OUTPUT}:
        found["output"] = output = np.prod([columns[name] for name in _OF_OUTPUT], axis=0)
        found["output_growth"] = growth = np.full(output.shape, np.nan)
        growth[..., 1:] = output[..., 1:] / output[..., :-1] - 1.0
        growth[..., 1:][..., np.diff(years) > 1] = np.nan
    return found


def _average_retirement_age(ages: Floats, entry_age: int) -> Floats:
    """`[region, year]` from whole `ages[region, year of entry]`; NaN if earlier ones work."""
    careers, count = ages - entry_age, ages.shape[1]
    longest, average = int(careers.max()), np.full(ages.shape, np.nan)
    if longest < count:
        at_work = (careers[:, longest - age : count - age] > age for age in range(longest))
        average[:, longest:] = entry_age + sum(at_work)
    return average


def with_added_columns(
    tables: Mapping[str, Table], config: Mapping[str, Any]
) -> Mapping[str, Table]:
    """A run's tables, with those of the columns that they lack and that can be derived."""
    completed = {}
    for name in ADDED_COLUMNS.keys() & tables.keys():
        table = tables[name]
        if table.variables.keys() >= _ADDED.keys() or "output_per_adult" not in table.variables:
            continue
        found = _derived({own: table[own] for own in table.variables}, table["year"])
        ages = _average_retirement_age(table["retirement_age"], config["ages"]["entry"])
        added = {
            own: Variable(("region", "year"), values, *_ADDED[own])
            for own, values in (found | {"average_retirement_age": ages}).items()
            if own not in table.variables
        }
        completed[name] = replace(table, variables={**table.variables, **added})
    return ChainMap(completed, tables) if completed else tables  # type: ignore[arg-type]


def fill_added_columns(layout: RowLayout, rows: Floats) -> None:
    """Give scenarios from old shards, in `rows[scenario, cell]`, the columns that they imply."""
    for table in ADDED_COLUMNS.keys() & layout.coords.keys():
        slots = (slot for slot in layout.slots if slot.table == table)
        columns = {own.name: rows[:, own.span].reshape(len(rows), *own.shape) for own in slots}
        lacking = [name for name in columns.keys() & _ADDED.keys() if np.isnan(columns[name]).any()]
        found = _derived(columns, layout.coords[table]["year"]) if lacking else {}
        for name in found.keys() & lacking:
            np.copyto(columns[name], found[name], where=np.isnan(columns[name]))


def is_incomplete(table: str, name: str, columns: Mapping[str, Floats]) -> bool:
    """Whether a scenario's column is an added one, with gaps that an earlier release has left."""
    if name not in ADDED_COLUMNS.get(table, ()):
        return False
    counts = {own: int(np.isfinite(values).sum()) for own, values in columns.items()}
    return counts[name] < max(1, *counts.values())


def restated(config: Mapping[str, Any]) -> dict[str, Any] | None:
    """A resolved config of format 1 as it must now be written; None if it means the same."""
    if not (keys := list(_keys_to_name(config))):
        return None
    table = copy.deepcopy(dict(config))
    for region, key in keys:
        change = table["reform"]["regions"].setdefault(region, {"pension": {}})
        change["pension"][key] = config["regions"][region]["pension"][key]
    return table


def _keys_to_name(config: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    reform = config.get("reform", {})
    if "regions" not in reform:
        return
    announced = reform.get("announced", 0)
    for region, own in config["regions"].items():
        pension, named = own["pension"], reform["regions"].get(region, {}).get("pension", {})
        sets_contributions = "contribution_rate" in named
        if _HELD_AT in pension.keys() - named.keys():
            if sets_contributions or pension[_HELD_AT] >= announced:
                yield region, _HELD_AT
        elif sets_contributions and _FROM not in named and 0 < pension.get(_FROM, 0) <= announced:
            yield region, _FROM


def migrated(header: Mapping[str, Any]) -> dict[str, Any]:
    """The attributes of a result file, of any format so far, as the present one has them."""
    if header["format_version"] > 1:
        return dict(header)
    changes: dict[str, str] = {}
    if header["kind"] == "sweep":
        if may_hold_old_reforms(header["text_job"] + header["text_base"]):
            changes[f"text_{OLD_REFORMS}"] = "yes"
    elif config := restated(tomllib.loads(header["config"])):
        changes["config"] = tomli_w.dumps(config)
    if changes:
        changes["warnings"] = "\n".join([_OUTDATED, *header["warnings"].splitlines()])
    return {**header, **changes}


def may_hold_old_reforms(text: str) -> bool:
    """From the text of a job and its base: whether any of its scenarios could need `restated`."""
    holds_rate = _HELD_AT in text or (_FROM in text and "contribution_rate" in text)
    return "reform" in text and holds_rate
