"""What results and shards of format 1 lack, or meant otherwise.

They have no `benefit_ratio` among their aggregates. And their reforms left all of the baseline's
keys for the replacement rate in force: a held rate was found anew, and a new contribution rate gave
way to it. A reform that names those keys still means that, so their configs get them named.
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

BENEFIT_RATIO = "Average pension over average earnings per adult below retirement age"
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
# By table, the variables that a scenario solved by an earlier release may lack.
ADDED_COLUMNS = {"aggregates": {"benefit_ratio"}, "baseline": {"benefit_ratio"}}
# The text that marks a sweep whose scenarios need `restated`.
OLD_REFORMS = "reforms_of_format_1"

_HELD_AT, _FROM = "replacement_rate_held_at", "replacement_rate_from"
# While the pension budget balances every year, the benefit ratio is their quotient.
_PARTS = "contribution_rate", "dependency_ratio"
_OUTDATED = (
    "An earlier release made this file. Where the baseline holds a replacement rate, its reform "
    "found that rate anew or dropped a new contribution rate, so the gains may mislead. Solve the "
    "original config or job again, into a new file."
)


def with_added_columns(tables: Mapping[str, Table]) -> Mapping[str, Table]:
    """A run's tables, with the benefit ratio if they lack it."""
    completed = {}
    for name in ADDED_COLUMNS.keys() & tables.keys():
        table = tables[name]
        if "benefit_ratio" not in table.variables and table.variables.keys() >= {*_PARTS}:
            values, dims = table[_PARTS[0]] / table[_PARTS[1]], table.variables[_PARTS[0]].dims
            added = {"benefit_ratio": Variable(dims, values, "fraction", BENEFIT_RATIO)}
            completed[name] = replace(table, variables={**table.variables, **added})
    return ChainMap(completed, tables) if completed else tables  # type: ignore[arg-type]


def fill_added_columns(layout: RowLayout, rows: Floats) -> None:
    """Give scenarios from old shards, in `rows[scenario, cell]`, the benefit ratio of new ones."""
    spans = {(slot.table, slot.name): slot.span for slot in layout.slots}
    for table in ADDED_COLUMNS:
        wanted = [(table, name) for name in ("benefit_ratio", *_PARTS)]
        if all(key in spans for key in wanted):
            ratio, contributions, dependency = (rows[:, spans[key]] for key in wanted)
            np.divide(contributions, dependency, out=ratio, where=np.isnan(ratio))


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
