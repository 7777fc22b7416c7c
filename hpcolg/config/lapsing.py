"""Inherited keys that lapse, since they belong to a rule, instrument or fund that was replaced.

A reform and a sweep's scenario inherit keys from their base, and a region from `region_defaults`.
Only a key that is inherited can lapse. Beside the choice itself it is refused.
"""

from collections.abc import Mapping
from typing import Any

from hpcolg.config.government import KEYS_OF_RULE
from hpcolg.config.pension import FUND_KEYS, KEYS_OF_FORMULA

# By a region's table, the keys that decide which of its other keys are read.
CHOICES = {"government": {"adjusts", "rule"}, "pension": {"deficit"}}


def lapsed(part: str, table: Mapping[str, Any], reform: Mapping[str, Any]) -> set[str]:
    """The keys that a region's table has no use for, before it is validated.

    `reform` has the keys that a reform of that table gives, since it may have a use for more.
    """
    if part == "pension":
        unused = set() if table.get("deficit") == "fund" else set(FUND_KEYS)
        of_formula = KEYS_OF_FORMULA.get(str(table.get("formula")), {"replacement_rate_from"})
        if "deficit" not in table:
            unused |= {"replacement_rate_from"} - of_formula
        return unused & table.keys()
    rule = str(table.get("rule", "debt"))
    unused = KEYS_OF_RULE["gradual"] - KEYS_OF_RULE.get(rule, set())
    floats = rule == "gradual" and table.get("floats_from") not in (None, table.get("adjusts_from"))
    may_return = reform.keys() & {"adjusts", "rule", "floats_from", "adjusts_from"}
    if not (rule == "permanent" or floats or may_return):
        unused.add(str(table.get("adjusts")))
    return unused & table.keys()


def table_at(table: Any, *path: str) -> dict[str, Any]:
    """A table within a config that is not yet validated, or an empty one."""
    for part in path:
        table = table.get(part) if isinstance(table, dict) else None
    return table if isinstance(table, dict) else {}
