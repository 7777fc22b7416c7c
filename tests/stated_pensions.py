"""The pension laws as the manual states them, in levels, from a config and a result's aggregates.

Nothing of the pension blocks or the kernels is used. Arrays are by age from entry, for the cohort
that enters in the year `entered`, and ages are calendar ages.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
from life_in_levels import ENTRY, LAST

AGES = np.arange(ENTRY, LAST + 1)


@dataclass(frozen=True)
class Career:
    """One part of a cohort, or one plan that it may choose."""

    exit: int  # the first age without work
    claim: float
    factor: float  # on the benefit: a penalty or credit, over the formula's divisor
    share: float | None = None  # unless it is chosen


@dataclass(frozen=True)
class Rights:
    """The pension is `given` + `paid` · schedule(`accrual` · effective labour at each age)."""

    given: np.ndarray
    paid: np.ndarray
    accrual: np.ndarray
    lines: tuple  # the intercepts and slopes, of which the schedule is the least

    def schedule(self, labour):
        return min((a + b * (self.accrual @ labour) for a, b in self.lines), default=0.0)

    def pension(self, labour):
        return self.given + self.paid * self.schedule(labour)


def at_age(age, levels):
    """Within a year, a level grows at a constant rate."""
    return np.exp(np.interp(age, AGES, np.log(levels)))


class Law:
    """One side of a reform. After a surprise, `before` is the baseline's."""

    def __init__(self, config, demography, aggregates, before=None, announced=None):
        (self.region,) = config.regions.values()
        self.config, self.rules, self.demography = config, self.region.pension, demography
        self.aggregates, self.before, self.announced = aggregates, before, announced
        self.is_new_formula = bool(before) and before.rules.formula != self.rules.formula
        self.honours = self.rules.accrued_rights
        if self.is_new_formula and self.honours is None:
            self.honours = 1.0
        self.other = before  # the side whose fractions also divide a cohort
        self.statutory_age = cache(self._statutory_age)

    def path(self, name, entered):
        """A column of the aggregates. Taxes that the economy lacks are 0."""
        if name not in self.aggregates.variables:
            assert name.endswith(("_tax", "transfer_output_ratio")), name
            return np.zeros(len(AGES))
        rows = entered + AGES - ENTRY - self.aggregates["year"][0]
        assert rows[0] >= 0
        return self.aggregates[name][0, rows]

    def by_year(self, key, entered, default):
        schedule = getattr(self.rules, key)
        return schedule.at(entered + AGES - ENTRY) if schedule else np.full(len(AGES), default)

    def by_cohort(self, key, entered):
        schedule = getattr(self.rules, key)
        return float(schedule.at(entered - ENTRY * schedule.by_birth))

    def age_at_news(self, entered):
        return ENTRY + self.announced - entered if self.before else -np.inf

    def in_force(self, rule, entered):
        """`rule(law)` by age, under the law of each year. A new formula covers whole careers."""
        if not self.before or self.is_new_formula:
            return rule(self)
        return np.where(self.age_at_news(entered) > AGES, rule(self.before), rule(self))

    def careers(self, entered):
        """Those who had claimed by a surprise keep their terms, and nobody claims in the past."""
        now, normal = self.age_at_news(entered), self.by_cohort("retirement_age", entered)
        if choice := self.region.retirement_choice:
            exits = range(choice.ages[0], choice.ages[1] + 1)
            earliest = self.rules.earliest_age and self.by_cohort("earliest_age", entered)
            claims, shares = [max(n, earliest or normal, now) for n in exits], [None] * len(exits)
        else:
            other = self.other.by_cohort("retirement_age", entered) if self.other else normal
            ranks = sorted({0.0, round(normal % 1, 12), round(other % 1, 12), 1.0})
            claims = [
                max(int(normal) + ((a + b) / 2 < normal % 1), now) for a, b in pairwise(ranks)
            ]
            shares = np.diff(ranks)
        old = self.before.careers(entered) if self.before else [None] * len(claims)
        kept = [own if own and own.claim < now else None for own in old]
        claims = [own.claim if own else new for own, new in zip(kept, claims, strict=True)]
        if not choice:
            exits, normal = claims, np.dot(shares, claims)
        return [
            own or Career(n, claim, self._factor(entered, claim, normal), share)
            for own, n, claim, share in zip(kept, exits, claims, shares, strict=True)
        ]

    def _factor(self, entered, claim, retirement_age):
        if self.rules.formula == "notional-accounts":
            whole = int(claim)
            divisors = [self._divisor(entered, age) for age in (whole, whole + 1)]
            return 1 / np.interp(claim - whole, [0, 1], divisors)
        late = 0.0
        if self.region.retirement_choice:
            late = claim - retirement_age
        elif self.rules.normal_age:
            late = retirement_age - self.by_cohort("normal_age", entered)
        factor = 1 + late * self.by_cohort("early_penalty" if late < 0 else "late_credit", entered)
        if self.rules.formula == "earnings-points":
            return factor / (retirement_age - ENTRY - 1)
        return factor

    def _divisor(self, entered, age):
        tables = self.demography
        ages = np.arange(age, tables.ages[-1] + 1)
        rows = np.minimum(entered + ages - ENTRY, tables.years[-1]) - tables.years[0]
        alive = np.cumprod(tables.survival[rows, ages])
        return 0.5 + alive @ (1 + self.rules.divisor_discount_rate) ** -(ages - age + 1.0)

    def _share_below(self, entered, age):
        """Of a cohort, at an age: those who have not reached the law's retirement age."""
        if self.region.retirement_choice:
            return np.clip(self.statutory_age(entered) - age, 0, 1)
        return sum(own.share for own in self.careers(entered) if own.exit > age)

    def _statutory_age(self, entered):
        now, age = self.age_at_news(entered), self.by_cohort("retirement_age", entered)
        if self.before and self.before.statutory_age(entered) < now:
            return self.before.statutory_age(entered)
        return max(age, now)

    def mean_earnings(self, entered):
        names = "wage", "earnings_index", "productivity"
        return np.prod([self.path(name, entered) for name in names], axis=0)

    def wage_bill(self, entered):
        names = "wage", "effective_labour", "productivity"
        return np.prod([self.path(name, entered) for name in names], axis=0)

    def _basic_pension(self, entered):
        if not self.rules.basic_pension:
            return 0.0
        younger = []
        for year in entered + AGES - ENTRY:
            shares = [self._share_below(year - age + ENTRY, age) for age in AGES]
            people = self.demography.population[year - self.demography.years[0], AGES]
            younger.append(people @ shares)
        return self.by_year("basic_pension", entered, 0.0) * self.wage_bill(entered) / younger

    def _in_payment(self, entered, earnings):
        """The level of an index that grows as a pension in payment does, at one benefit rate."""

        def growth(law):
            weight = law.by_year("indexation", entered, float(law.rules.formula == "flat"))
            margin = law.by_year("indexation_margin", entered, 0.0)
            return _growth(earnings) ** weight * (1 + margin)

        return np.cumprod(self.in_force(growth, entered))

    def _revalued(self, entered, earnings, wage_bill):
        """The level of an index that grows as past earnings do."""

        def growth(law):
            earns = law.rules.notional_return
            if not isinstance(earns, str):
                return np.full(len(AGES), 1 + earns)
            followed = wage_bill if earns == "wage-bill" else earnings
            return _growth(followed) ** law.by_year("revaluation", entered, 1.0)

        return np.cumprod(self.in_force(growth, entered))

    def _weights(self, entered, exit_age):
        """What counts of each age's earnings."""
        rules = self.rules
        if rules.formula == "earnings-points":
            return np.ones(len(AGES))
        if rules.formula == "notional-accounts":
            return self.by_year("contribution_rate", entered, None)
        return (self._first_counted(entered, exit_age) <= AGES) / rules.averaging_years

    def _first_counted(self, entered, exit_age):
        if self.region.retirement_choice:
            exit_age = int(self.by_cohort("retirement_age", entered))
        return exit_age - self.rules.averaging_years

    def whole_career(self, entered, plan, earnings=None):
        """The rights by this law alone, for a whole year of drawing at any age."""
        rules, career, nothing = self.rules, self.careers(entered)[plan], np.zeros(len(AGES))
        earnings = self.mean_earnings(entered) if earnings is None else earnings
        drawing = self.by_year("drawing_share", entered, 1.0)
        rate = self.path("benefit_rate", entered) * drawing * career.factor
        basic = self._basic_pension(entered) * drawing
        if rules.formula == "none":
            return Rights(basic + nothing, nothing, nothing, ())
        if rules.formula == "flat":
            net = earnings * (1 - self.path("contribution_rate", entered))
            index = self._in_payment(entered, net)
            first = at_age(career.claim, net)
            return Rights(rate * first * index / at_age(career.claim, index), nothing, nothing, ())

        index = self._in_payment(entered, earnings)
        revalued = self._revalued(entered, earnings, self.wage_bill(entered))
        # Points are revalued from the year in which they are earned, and the others from the next.
        since = revalued if rules.formula == "earnings-points" else np.append(revalued[1:], np.inf)
        weights = self.in_force(
            lambda law: law._weights(entered, law.careers(entered)[plan].exit), entered
        )
        pay = self.path("wage", entered) * self.path("productivity", entered)
        accrual, lines = weights * pay * at_age(career.claim, revalued) / since, [(0.0, 1.0)]
        if rules.formula == "earnings-linked":
            law = self.before if career.claim < self.age_at_news(entered) else self
            if law.rules.formula == rules.formula:
                years = career.exit - law._first_counted(entered, career.exit)
                accrual = accrual * law.rules.averaging_years / years
            starts = np.array([0.0, *rules.bend_points]) * at_age(career.claim, earnings)
            slopes = np.array(rules.marginal_rates)
            reached = np.append(0.0, np.cumsum(np.diff(starts) * slopes[:-1]))
            lines = zip(reached - slopes * starts, slopes, strict=True)
        paid = rate * index / at_age(career.claim, index)
        return Rights(basic + nothing, paid, accrual, tuple(lines))

    def rights(self, entered, plan, past, earlier_earnings=None):
        """What is paid to someone whose effective labour before any surprise was `past`.

        `earlier_earnings` are the baseline's mean earnings, as this law's formula measures them.
        """
        career, now = self.careers(entered)[plan], self.age_at_news(entered)
        earnings = self.mean_earnings(entered)
        if now > ENTRY:
            earnings = np.where(now > AGES, earlier_earnings, earnings)
        own = self.whole_career(entered, plan, earnings)
        if now > ENTRY and self.rules.formula != "earnings-points":
            # Last year's points were booked on the index that was expected for this one.
            foreseen = self if self.is_new_formula else self.before
            expected = foreseen._revalued(entered, earlier_earnings, self.before.wage_bill(entered))
            actual = self._revalued(entered, earnings, self.wage_bill(entered))
            own.accrual[now - ENTRY - 1] *= (actual / expected)[now - ENTRY]
        if now > ENTRY and self.honours is not None:
            old = self.before.whole_career(entered, plan)
            worked = min((now - ENTRY) / (self.before.careers(entered)[plan].exit - ENTRY), 1.0)
            to_work = max(1 - (now - ENTRY) / (career.exit - ENTRY), 0.0)
            kept = self.honours * (old.given * worked + old.paid * old.schedule(past))
            own = replace(own, given=kept + own.given * to_work - own.paid * own.schedule(past))
        drawn = np.clip(AGES + 1 - career.claim, 0, 1)
        return replace(own, given=own.given * drawn, paid=own.paid * drawn)


def _growth(levels):
    return levels / np.append(levels[0], levels[:-1])
