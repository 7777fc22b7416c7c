"""The benefit rate that `[pension.balancing]` asks for, from the stored outlays."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks.pensions.rules import StatedRules
from hpcolg.config.pension import PensionConfig
from hpcolg.config.reform import named_keys
from hpcolg.config.schedule import Schedule


def balanced_rate(rules: StatedRules, pension: PensionConfig, held_rate: Floats | float) -> Floats:
    """`[year]`. It is NaN while old rights are paid, since it then rests on whole careers."""
    own, (burden, basic) = pension.balancing, _costs(rules)
    assert own

    def paid_by(schedule: Schedule | None) -> Floats:
        rate = rules.at(schedule, 0.0) * pension.contributing_share.at(rules.years)
        return np.asarray((rate - basic) / (burden * (1 - rate * (pension.formula == "flat"))))

    source, base = _source(rules, pension), own.base_year - rules.timeline.first_year
    if _holds_benefits(pension):
        rate = held_rate * (_costs(source)[0][base] / burden) ** own.weight
    else:
        rate = source.paths["benefit_rate"][base] ** (1 - own.weight)
        rate = rate * paid_by(pension.contribution_rate) ** own.weight
    if own.contribution_ceiling:
        rate = np.minimum(rate, paid_by(own.contribution_ceiling))
    return np.asarray(np.maximum(rate, rules.at(own.benefit_floor, 0.0)))


def _costs(rules: StatedRules) -> tuple[Floats, Floats]:
    """Over the wage bill: the formula's claims at a benefit rate of 1, and the basic pension.

    Claims to a flat pension are before contributions are taken off the wage that it follows.
    """
    paths, basic = rules.paths, rules.basic_pension()
    wage_bill, claimants = paths["wage"] * paths["effective_labour"], paths["retirees"]
    if rules.choice and basic.any():
        claimants = rules.count(rules.of_plans("share"), rules.past(rules.of_plans("claiming_age")))
    basic = np.where(basic == 0, 0.0, basic * rules.yearly("drawing_share") * claimants / wage_bill)
    outlays = paths["pension_output_ratio"] / (1 - rules.region.firms.alpha) - basic
    net = 1 - paths["contribution_rate"] * rules.in_force(lambda own: own.formula == "flat")
    burden = outlays / (paths["benefit_rate"] * net)
    return np.where(rules.has_old_rights.any(axis=0), np.nan, burden), basic


def _holds_benefits(pension: PensionConfig) -> bool:
    """Whether, without balancing, the benefit rate would be held after the base year."""
    return bool(pension.benefits_held_from or pension.deficit or not pension.contribution_rate)


def _source(rules: StatedRules, pension: PensionConfig) -> StatedRules:
    """The side whose base year counts. A reform that leaves it alone keeps the baseline's."""
    before = rules.pensions[0]
    named = named_keys(rules.baseline.economy.config, rules.region.name).get("balancing", {})
    is_alike = before.formula == pension.formula
    is_alike &= _holds_benefits(before) == _holds_benefits(pension)
    is_kept = before.balancing and is_alike and "base_year" not in named
    return rules.without_reform if pension is before or is_kept else rules
