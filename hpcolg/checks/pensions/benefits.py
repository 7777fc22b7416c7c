"""Each plan's pension: the points that work accrues, the first payment, and its growth.

Gaps are `[type, plan, age, year]`, and those of amounts are in wages. They are NaN for people who
hold rights under two sets of rules, since the file has only the sum of the two pensions.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks.identities import Arrays, Gaps, a_year_on, cohorts
from hpcolg.checks.pensions.rules import StatedRules
from hpcolg.config.pension import PensionConfig
from hpcolg.economy.retirement import life_expectancy

_FIRST, _LATER = "first pensions", "pensions in payment"


def of_benefits(rules: StatedRules, plans: Arrays) -> Gaps:
    """Of one region, in the economy whose life cycles are stored."""
    pension, claim, wage = plans["pension"], plans["claiming_age"], rules.paths["wage"]
    drawn, is_new = rules.past(claim), ~rules.has_old_rights
    if "pension_points" in plans:
        points = rules.in_force(lambda own: _points(rules, own, plans))
        # Last year's work was valued at the earnings that were then expected. And a new formula
        # may have another measure of mean earnings, whose growth into its first year is not stored.
        is_unknown = rules.is_surprise
        if rules.announced and len({own.formula for own in rules.pensions}) > 1:
            is_unknown = is_unknown | (rules.years == rules.announced + 1)
        yield "pension points", np.where(is_unknown, np.nan, plans["pension_points"] - points)

    first = rules.in_force(lambda own: _first_benefit(rules, own, plans))
    first = (first + rules.basic_pension()) * rules.yearly("drawing_share")
    first = np.where(drawn == 0, 0.0, np.where(is_new & (claim == rules.ages), first, np.nan))
    yield _FIRST, (pension - first) / wage

    # A claim within a year rests on next year's earnings too, which a surprise changes.
    is_firm = a_year_on(drawn) >= np.where(rules.is_surprise, 1.0, 1e-6)
    yearly = np.where(drawn > 0, pension / drawn, np.nan)
    yield _LATER, np.where(is_new & is_firm, pension - _indexed(rules, yearly), np.nan) / wage
    if (share := rules.honoured) is not None:
        # Those who had claimed get a share of what the baseline pays them.
        whole = yearly / np.where(is_new, 1.0, share or 1.0)
        kept = pension - share * _indexed(rules.without_reform, whole)
        had_claimed = ~is_new & (claim < rules.age_at_reform)
        yield "accrued rights", np.where(had_claimed & is_firm, kept, np.nan) / wage


def _mean_earnings(rules: StatedRules) -> Floats:
    """`[year]`: per hour or per worker, as the formula has it. They are not detrended."""
    return rules.paths["wage"] * rules.paths["earnings_index"] * rules.paths["productivity"]


def _growth(path: Floats) -> Floats:
    """`[year]`: the factor since last year."""
    return np.append(np.nan, path[1:] / path[:-1])


def _indexed(rules: StatedRules, pension: Floats) -> Floats:
    """What becomes of last year's pension."""
    paths, is_flat = rules.paths, rules.in_force(lambda own: own.formula == "flat")
    earnings = _mean_earnings(rules) * (1 - is_flat * paths["contribution_rate"])
    weight = rules.in_force(lambda own: rules.at(own.indexation, own.formula == "flat"))
    growth = _growth(earnings) ** weight * (1 + rules.yearly("indexation_margin"))
    growth *= _growth(paths["benefit_rate"]) / _growth(paths["productivity"])
    drawing, basic = rules.yearly("drawing_share"), rules.basic_pension()
    earned = a_year_on(pension / drawing - basic) * np.where(paths["benefit_rate"] == 0, 0, growth)
    return np.asarray(drawing * (earned + basic))


def _revaluation(rules: StatedRules, pension: PensionConfig) -> Floats:
    """`[year]`: the factor by which each year revalues points, which count mean earnings."""
    paths, earnings = rules.paths, _growth(_mean_earnings(rules))
    if not isinstance(pension.notional_return, str):
        return (1 + pension.notional_return) / earnings
    followed = earnings
    if pension.notional_return == "wage-bill":
        followed = _growth(paths["wage"] * paths["productivity"] * paths["effective_labour"])
    return np.asarray(followed ** rules.at(pension.revaluation, 1.0) / earnings)


def _points(rules: StatedRules, pension: PensionConfig, plans: Arrays) -> Floats:
    """What last year's points and work leave, before this year revalues them."""
    if pension.formula in ("flat", "none"):
        return np.array(np.nan)
    paths, earnings, ages = rules.paths, _mean_earnings(rules), rules.ages
    earned = paths["wage"] * paths["productivity"] * plans["human_capital"] * plans["hours"]
    if pension.formula == "notional-accounts":
        earned = earned * rules.at(pension.contribution_rate, 0.0)
    elif pension.formula == "earnings-linked":
        if pension.accrual_weights:
            weights = pension.accrual_weights.at(ages)
        else:
            end = rules.stated_age(pension) // 1 if rules.choice else plans["retirement_age"]
            weights = rules.past(end - pension.averaging_years) / pension.averaging_years
        earned = earned * weights * (rules.years >= (pension.start_year or 0))
    points, revaluation = plans["pension_points"], _revaluation(rules, pension)
    if pension.formula == "earnings-points":
        grown = a_year_on(points * revaluation + earned / earnings)
    else:
        # These earnings are first revalued a year later.
        grown = a_year_on(points * revaluation) + a_year_on(earned) / (earnings * revaluation)
    grown = np.where(plans["claiming_age"] < ages, a_year_on(points), grown)
    return np.where(ages == ages[0], 0.0, grown + 0.0 * plans["claiming_age"])


def _first_benefit(rules: StatedRules, pension: PensionConfig, plans: Arrays) -> Floats:
    """What the formula would give to someone who claims at the start of each year."""
    paths, entry = rules.paths, rules.ages[0]
    unit = paths["benefit_rate"] * paths["wage"] * paths["earnings_index"]
    if pension.formula == "none":
        return np.array(0.0)
    points = plans.get("pension_points", np.nan) * _revaluation(rules, pension)
    if pension.formula == "notional-accounts":
        return np.asarray(unit * points / _divisors(rules, pension))

    if rules.choice:
        career = rules.stated_age(pension)
        late = plans["claiming_age"] - career
    else:
        share, age = plans["share"], plans["retirement_age"]
        career = np.where(share == 0, 0.0, share * age).sum(axis=1, keepdims=True)
        late = career - (rules.by_cohort(pension.normal_age) if pension.normal_age else career)
    penalty, credit = map(rules.by_cohort, (pension.early_penalty, pension.late_credit))
    unit = unit * (1 + penalty * np.minimum(late, 0) + credit * np.maximum(late, 0))
    if pension.formula == "flat":
        return np.asarray(unit * (1 - paths["contribution_rate"]))
    if pension.formula == "earnings-points":
        return np.asarray(unit * points / (career - entry - 1))

    if rules.choice and not pension.accrual_weights:
        counted = plans["retirement_age"] - (career // 1 - pension.averaging_years)
        points = points * pension.averaging_years / np.maximum(counted, 1)
    bends = 0.0, *pension.bend_points, np.inf
    segments = zip(pension.marginal_rates, bends, bends[1:], strict=False)
    return np.asarray(unit * sum(r * (points.clip(low, high) - low) for r, low, high in segments))


def _divisors(rules: StatedRules, pension: PensionConfig) -> Floats:
    """`[age, year]`: the discounted years to live, at the ages at which anyone claims."""
    demography, timeline = rules.side.economy.demographies[rules.region.name], rules.timeline
    sides = rules.region.pension.retirement, rules.without_reform.region.pension.retirement
    divisors = np.full((timeline.ages, len(rules.years)), np.nan)
    for age in np.unique([own.claiming // 1 for own in sides]).astype(int).tolist():
        years_left = life_expectancy(
            demography, timeline, timeline.entry_age + age, pension.divisor_discount_rate
        )
        divisors[age] = years_left[cohorts(timeline)[age]]
    return divisors
