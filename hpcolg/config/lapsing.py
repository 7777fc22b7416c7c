"""Inherited keys that lapse, since they belong to a formula, rule or fund that was replaced.

A reform and a sweep's scenario inherit keys from their base, and a region from `region_defaults`.
Only a key that is inherited can lapse. Beside the choice itself it is refused.
"""

from collections.abc import Mapping
from typing import Any

from hpcolg.config.government import KEYS_OF_RULE
from hpcolg.config.pension.keys import FORMULA_KEYS, FUND_KEYS, KEYS_OF_FORMULA, PAYMENT_KEYS

# By a region's table, the keys that decide which of its other keys are read.
CHOICES = {
    "government": {"adjusts", "rule"},
    "pension": {
        *("formula", "deficit", "basic_pension"),
        *("normal_age", "earliest_age", "notional_return"),
    },
}


def lapsed(part: str, region: Mapping[str, Any], reform: Mapping[str, Any]) -> set[str]:
    """The dotted keys that one of a region's tables has no use for, before it is validated.

    `reform` has the keys that a reform of that table gives, since it may have a use for more.
    """
    table = table_at(region, part)
    if part == "pension":
        unused = _of_pension(table, reform, "retirement_choice" in region)
    else:
        unused = _of_government(table, reform)
    return {key for key in unused if has_key(table, key)}


def _of_pension(table: Mapping[str, Any], reform: Mapping[str, Any], has_choice: bool) -> set[str]:
    formula = str(table.get("formula", "flat"))
    unused = FORMULA_KEYS - KEYS_OF_FORMULA.get(formula, FORMULA_KEYS)
    if table.get("deficit") != "fund":
        unused |= FUND_KEYS
    if "deficit" in table:
        unused.add("balancing.contribution_ceiling")
        if formula != "none":
            unused.discard("replacement_rate_from")
    elif formula == "none":
        unused.add("contribution_rate")
    may_pay = "basic_pension" in table or reform.keys() & {"formula", "basic_pension"}
    if formula == "none" and not may_pay:
        unused |= PAYMENT_KEYS
    if not isinstance(table.get("notional_return", ""), str) and formula == "notional-accounts":
        unused.add("revaluation")
    if not has_choice:
        unused.add("earliest_age")
        if "normal_age" not in table:
            unused |= {"early_penalty", "late_credit"}
    elif "earliest_age" not in table:
        unused.add("early_penalty")
    return unused


def _of_government(table: Mapping[str, Any], reform: Mapping[str, Any]) -> set[str]:
    rule = str(table.get("rule", "debt"))
    unused = KEYS_OF_RULE["gradual"] - KEYS_OF_RULE.get(rule, set())
    floats = rule == "gradual" and table.get("floats_from") not in (None, table.get("adjusts_from"))
    may_return = reform.keys() & {"adjusts", "rule", "floats_from", "adjusts_from"}
    if not (rule == "permanent" or floats or may_return):
        unused.add(str(table.get("adjusts")))
    return unused


def table_at(table: Any, *path: str) -> dict[str, Any]:
    """A table within a config that is not yet validated, or an empty one."""
    for part in path:
        table = table.get(part) if isinstance(table, dict) else None
    return table if isinstance(table, dict) else {}


def has_key(table: Mapping[str, Any], key: str) -> bool:
    """Whether such a table has a dotted key."""
    *parents, last = key.split(".")
    return last in table_at(table, *parents)


def drop_key(table: Mapping[str, Any], key: str) -> None:
    """Take a dotted key out of such a table, if it is there."""
    *parents, last = key.split(".")
    table_at(table, *parents).pop(last, None)
