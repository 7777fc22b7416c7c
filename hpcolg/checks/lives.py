"""One region's stored life cycles. All that the file lacks of them is NaN.

`lives` are `[type, age, year]`, as in the table `households`: the means over each cohort's plans.
`plans` are `[type, plan, age, year]`, also where a cohort has only one.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks.identities import Arrays, Gaps, cohorts
from hpcolg.checks.pensions.rules import StatedRules
from hpcolg.checks.sides import NO_TABLE, of_types

_CHOICES = "consumption", "hours", "training", "human_capital", "assets"


def stored_lives(rules: StatedRules) -> dict[str, Floats]:
    """With the pensions and inheritances that plain economies do not store."""
    table = rules.tables.get("households", NO_TABLE)
    coords = {dim: labels for dim, labels in rules.coords.items() if dim != "plan"}
    names = *_CHOICES, "population", "deaths", *_incomes(rules)
    lives = {name: of_types(table, name, coords) for name in names}
    shape = lives["assets"].shape
    if "pension" not in lives:
        pension = (_only_age(rules) <= rules.ages) * rules.paths["average_pension"]
        lives["pension"] = np.broadcast_to(pension, shape)
    return {"inheritance": np.zeros(shape)} | lives


def stored_plans(rules: StatedRules, lives: Arrays) -> dict[str, Floats]:
    """Beside the stored variables, `retired` and, under a choice, `pools` are 1 or 0.

    Those who choose anew at a surprise pool their stocks.
    """
    if rules.is_split:
        names = *_CHOICES, *_incomes(rules), "share", "retirement_age", "claiming_age"
        plans = {name: rules.of_plans(name) for name in names}
        plans.setdefault("inheritance", np.zeros(plans["share"].shape))
    else:
        plans = {name: table[:, None] for name, table in lives.items()}
        age = np.broadcast_to(_only_age(rules), plans["assets"].shape)
        plans |= {"share": np.ones(age.shape), "retirement_age": age, "claiming_age": age}
    plans["retired"] = rules.past(plans["retirement_age"])
    if rules.choice:
        was_at_work = 1.0 - rules.past(plans["retirement_age"] + 1)
        plans["pools"] = np.where(rules.is_surprise & (rules.ages > rules.ages[0]), was_at_work, 0)
    return plans


def mean(plans: Arrays, values: Floats) -> Floats:
    """`[type, age, year]`: over each cohort's plans, leaving out those that nobody follows."""
    share = plans["share"]
    return np.asarray(np.where((share == 0) | (values == 0), 0.0, share * values).sum(axis=1))


def of_means(rules: StatedRules, lives: Arrays, plans: Arrays) -> Gaps:
    """The gaps `[type, age, year]` between the table `households` and the means of `plans`."""
    hours = plans["hours"]
    weights = {"human_capital": hours, "marginal_wage": hours * plans["human_capital"]}
    for name in *_CHOICES, *_incomes(rules):
        wanted = mean(plans, plans[name])
        if name in weights:
            whole = mean(plans, weights[name])
            wanted = np.where(whole == 0, wanted, mean(plans, weights[name] * plans[name]) / whole)
        yield "means over plans", (lives[name] - wanted) / np.maximum(np.abs(wanted), 1.0)


def _incomes(rules: StatedRules) -> list[str]:
    """The stored variables that the aggregates do not imply."""
    sides = [rules.region.households]
    sides += [rules.without_reform.region.households] * bool(rules.announced)
    names = ["pension"] * sides[0].has_own_incomes + ["inheritance"] * bool(sides[0].generation_gap)
    return names + ["pension_points", "marginal_wage"] * any(s.claim_rules.is_linked for s in sides)


def _only_age(rules: StatedRules) -> Floats:
    """`[age, year]`: the retirement age of cohorts that are not split, as planned in each year."""
    before, after = (
        own.region.pension.retirement.statutory[cohorts(rules.timeline)]
        for own in (rules.without_reform, rules)
    )
    return rules.timeline.entry_age + np.where(rules.years < (rules.announced or 0), before, after)
