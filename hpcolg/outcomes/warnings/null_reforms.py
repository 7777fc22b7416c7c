"""Whether a reform leaves a pension as it was, although some key differs."""

from typing import Any

import numpy as np

from hpcolg.config.pension import PensionConfig
from hpcolg.config.reform import reform_start
from hpcolg.config.schedule import Schedule
from hpcolg.economy.build import Economy
from hpcolg.economy.pensions import FORMULAS
from hpcolg.economy.pensions.notional_accounts import NotionalAccounts


def effective_schedule(rules: PensionConfig, key: str) -> Schedule | None:
    """A key's schedule, or else the one that does the same as leaving the key out."""
    if (given := rules.schedule(key)) or key == "earliest_age":
        return given or rules.retirement_age
    neutral = {
        "indexation": FORMULAS[rules.formula].wage_indexation,
        "revaluation": 1.0,
        **dict.fromkeys(("indexation_margin", "basic_pension", "balancing.benefit_floor"), 0.0),
    }
    return Schedule((), (neutral[key],)) if key in neutral else None


def changes_nothing(baseline: Economy, reformed: Economy, n: int) -> bool:
    """Whether region n has the same rates, ages and benefits in both, from the reform on."""
    sides = [own.config.regions[own.regions[n].name].pension for own in (baseline, reformed)]
    if sides[0].formula != sides[1].formula or sides[1].accrued_rights not in (None, 1):
        return False
    start = reform_start(baseline.config)
    old, new = (_rules(own, n, start) for own in (baseline, reformed))
    return old.keys() == new.keys() and all(np.array_equal(old[key], new[key]) for key in old)


def _rules(economy: Economy, n: int, start: int) -> dict[str, Any]:
    """All that a region's pension does from a calendar year on."""
    pension, timeline = economy.regions[n].pension, economy.timeline
    config, retirement = economy.config.regions[economy.regions[n].name].pension, pension.retirement
    years, later = np.arange(start, timeline.last_year + 1), slice(timeline.index(start), None)
    found = ({} if config.formula == "none" else vars(pension.rules)) | {
        # Rights that are honoured in full add up to what the same rules would have paid.
        "old_rights": None,
        "accrues": pension.rules.accrues[later],
        "held_rate": pension.held_rate[later],
        "benefits_held": pension.benefits_held[later],
        "ages": retirement.ages,
        "shares": retirement.shares,
    }
    if not config.pays_nothing:
        found["claiming"] = retirement.claiming
    if config.basic_pension and config.basic_pension.at(years).any():
        found |= {"basic": config.basic_pension.at(years), "statutory": retirement.statutory}
    for key in "indexation", "revaluation":
        if index := getattr(pension, key):
            found[key] = index.weights[:, later]
    keys = ["contributing_share", "drawing_share"]
    if config.deficit:
        found["deficit"] = config.deficit, config.after_fund
        keys.append("fund")
    if config.deficit or isinstance(pension, NotionalAccounts):
        keys.append("contribution_rate")
    if balancing := config.balancing:
        found["balancing"] = balancing.base_year, balancing.weight
        for key in "balancing.contribution_ceiling", "balancing.benefit_floor":
            if schedule := effective_schedule(config, key):
                found[key] = schedule.at(years[years > balancing.base_year])
    return found | {key: getattr(config, key).at(years) for key in keys}
