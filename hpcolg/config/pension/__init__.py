"""The table `[regions.NAME.pension]`."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hpcolg.config.pension.parts import BalancingConfig, LifeExpectancyLink
from hpcolg.config.schedule import CohortShare, Schedule, Share, bounded
from hpcolg.config.section import Number, Section, Whole, Year, percentage_hint

RATE_KEYS = {"replacement_rate", "replacement_rate_from", "replacement_rate_held_at"}
FUND_KEYS = {"fund", "after_fund"}
_BENEFIT_KEYS = {"indexation", "indexation_margin", "balancing"}
_EARNINGS_KEYS = {"revaluation", "basic_pension"}
_AGE_KEYS = {"normal_age", "earliest_age", "early_penalty", "late_credit"}
_LINKED_KEYS = {"bend_points", "marginal_rates", "averaging_years", "accrual_weights", "start_year"}
_NOTIONAL_KEYS = {"notional_return", "divisor_discount_rate"}
# The keys that only some formulas read.
KEYS_OF_FORMULA = {
    "flat": _BENEFIT_KEYS | _AGE_KEYS | RATE_KEYS,
    "earnings-points": _BENEFIT_KEYS | _EARNINGS_KEYS | _AGE_KEYS | RATE_KEYS,
    "earnings-linked": _BENEFIT_KEYS | _EARNINGS_KEYS | _AGE_KEYS | _LINKED_KEYS,
    "notional-accounts": _BENEFIT_KEYS | _EARNINGS_KEYS | _NOTIONAL_KEYS,
    "none": {"basic_pension"},
}
FORMULA_KEYS = set().union(*KEYS_OF_FORMULA.values())
_HIGHEST_RETURN = 0.1

Age = Annotated[Schedule, bounded(2, 130, of_cohorts=True)]
WageWeight = Annotated[Schedule, bounded(0, 1, words={"prices": 0.0, "wages": 1.0})]
Coverage = Annotated[Schedule, bounded(0, 1, "(]")]


def _index_or_rate(given: object) -> object:
    is_rate = type(given) in (int, float) and abs(given) <= _HIGHEST_RETURN  # type: ignore[arg-type]
    if not (is_rate or given in ("wages", "wage-bill")):
        raise ValueError(
            f'{given!r:.80} is not allowed. Give "wages", "wage-bill", or a real rate from '
            f"{-_HIGHEST_RETURN} to {_HIGHEST_RETURN}." + percentage_hint(given, 0, _HIGHEST_RETURN)
        )
    return given


class PensionConfig(Section):
    """A pay-as-you-go pension. Its budget balances every year, unless it has a `deficit`."""

    formula: Literal["flat", "earnings-points", "earnings-linked", "notional-accounts", "none"] = (
        Field("flat", description="How a pension depends on the retiree's own earnings.")
    )
    retirement_age: Age = Field(
        description="The first age without work, by cohort. A fraction splits the cohort between "
        "two ages. With retirement_choice, it is the age of the full benefit."
    )
    life_expectancy_link: LifeExpectancyLink | None = None
    contribution_rate: Share | None = Field(
        None, description="The tax on earnings. While it is held, benefits adjust."
    )
    replacement_rate: Annotated[Schedule, bounded(0, 10)] | None = Field(
        None,
        description="Flat: the pension over average full-time net earnings. Earnings points: the "
        "pension over own indexed gross earnings. While it is held, contributions adjust.",
    )
    replacement_rate_from: Year | None = Field(
        None,
        description="The year in which replacement_rate takes over from contribution_rate. With a "
        "deficit, under any formula, the year from which benefits are paid in full.",
    )
    replacement_rate_held_at: Year | None = Field(
        None, description="After this year, the replacement rate keeps its value of this year."
    )
    deficit: Literal["government", "fund"] | None = Field(
        None,
        description="Who pays the gap, and keeps a surplus, once benefits are held as well as "
        "contributions.",
    )
    fund: Annotated[Schedule, bounded(0, 10)] = Field(
        Schedule((), (0.0,)),
        description="The fund over output, up to the first year in which benefits are held. Then "
        "it floats until it runs out.",
    )
    after_fund: Literal["benefits", "contributions"] = Field(
        "benefits", description="What balances the pension budget once the fund has run out."
    )
    bend_points: tuple[Annotated[Number, Field(gt=0)], ...] = Field(
        (1 / 6, 1.0, 2.0),
        description="Earnings-linked: where the marginal rate falls, in mean earnings.",
    )
    marginal_rates: tuple[Annotated[Number, Field(ge=0, le=10)], ...] = Field(
        (0.9, 0.32, 0.15, 0.0),
        description="Earnings-linked: the benefit per unit of indexed earnings on each segment.",
    )
    averaging_years: Whole = Field(
        35, ge=1, description="Earnings-linked: the number of last working years that count."
    )
    accrual_weights: Annotated[Schedule, bounded(0, 1)] | None = Field(
        None,
        description="Earnings-linked: the weight of each year's earnings, as a schedule by age, "
        "in place of averaging_years.",
    )
    normal_age: Age | None = Field(
        None,
        description="The retirement age that earns the full benefit, by cohort, where ages are not "
        "chosen. Without it, every age does.",
    )
    earliest_age: Age | None = Field(
        None,
        description="With retirement_choice: the first age at which a pension can be claimed, by "
        "cohort. By default it is retirement_age.",
    )
    early_penalty: CohortShare = Field(
        Schedule((), (0.066,)),
        description="The cut in benefit for each year before the full benefit's age, by cohort.",
    )
    late_credit: CohortShare = Field(
        Schedule((), (0.08,)),
        description="The rise in benefit for each year after the full benefit's age, by cohort.",
    )
    start_year: Year | None = Field(
        None, description="Earnings-linked: the first year whose earnings count."
    )
    indexation: WageWeight | None = Field(
        None,
        description='What pensions in payment follow: "prices", "wages", or the weight of wages. '
        "By default a flat pension follows wages, and the others follow prices.",
    )
    indexation_margin: Annotated[Schedule, bounded(-0.1, 0.1)] | None = Field(
        None, description="What pensions in payment gain each year on top of that, or lose."
    )
    revaluation: WageWeight | None = Field(
        None,
        description='What past earnings follow until the pension is claimed: "wages" by default, '
        '"prices", or the weight of wages.',
    )
    notional_return: Annotated[
        Literal["wages", "wage-bill"] | float, BeforeValidator(_index_or_rate)
    ] = Field(
        "wages",
        description="Notional accounts: they grow with mean earnings, with the wage bill, or at a "
        "given real rate.",
    )
    divisor_discount_rate: Number = Field(
        0.0,
        ge=-_HIGHEST_RETURN,
        le=_HIGHEST_RETURN,
        description="Notional accounts: the rate at which the divisor discounts the years to live.",
    )
    basic_pension: Share | None = Field(
        None,
        description="What every pensioner gets beside the formula's benefit, over earnings per "
        "adult below retirement_age. It is paid from the same budget.",
    )
    balancing: BalancingConfig | None = None
    contributing_share: Coverage = Field(
        Schedule((), (1.0,)), description="The share of earnings on which contributions are paid."
    )
    drawing_share: Coverage = Field(
        Schedule((), (1.0,)), description="The share of the old who draw their pension."
    )
    accrued_rights: Number | None = Field(
        None,
        ge=0,
        le=1,
        description="In a reform by surprise: past work earns this share of what the old rules "
        "would pay, and only later work falls under the new. It is 1 if the formula changes.",
    )

    @property
    def benefits_held_from(self) -> int | None:
        """The year in which benefits stop adjusting, if that is a year at all."""
        held_at = self.replacement_rate_held_at
        return self.replacement_rate_from if held_at is None else held_at + 1

    @property
    def has_fractions(self) -> bool:
        """Whether the retirement age may be a fraction for some cohort."""
        ages, link = self.retirement_age, self.life_expectancy_link
        is_gradual = (ages.linear and len(set(ages.values)) > 1) or (
            link and link.between == "linear"
        )
        return bool(is_gradual or any(age % 1 for age in ages.values))

    @property
    def has_coverage(self) -> bool:
        """Whether the share of earnings that contributes, or of the old who draw, is given."""
        return bool(self.model_fields_set & {"contributing_share", "drawing_share"})

    @property
    def is_detailed(self) -> bool:
        """Whether households need more than the plainest form of the formula."""
        keys = {
            "indexation",
            "indexation_margin",
            "revaluation",
            "notional_return",
            "basic_pension",
        }
        keys |= {"normal_age"} if self.formula == "flat" else set()
        return bool(self.model_fields_set & keys) or self.has_fractions or self.has_coverage

    @model_validator(mode="after")
    def _keys_take_effect(self) -> Self:
        given = self.model_fields_set - ({"replacement_rate_from"} if self.deficit else set())
        if idle := sorted(given & FORMULA_KEYS - KEYS_OF_FORMULA[self.formula]):
            raise ValueError(
                f'{idle[0]} has no effect under formula = "{self.formula}". Remove it, or change '
                "the formula"
            )
        self._check_deficit()
        if self.formula == "earnings-linked":
            self._check_benefit_schedule()
        elif self.formula == "notional-accounts":
            self._check_accounts()
        elif self.formula == "none":
            self._check_none()
        else:
            self._check_rates()
        if self.balancing:
            self._check_balancing(self.balancing)
        return self

    def _check_accounts(self) -> None:
        if self.contribution_rate is None or min(self.contribution_rate.values) == 0:
            raise ValueError("notional accounts need a contribution_rate above 0 in every year")
        if self.revaluation and not isinstance(self.notional_return, str):
            raise ValueError("revaluation has no effect beside a fixed notional_return. Keep one")

    def _check_none(self) -> None:
        if self.deficit == "fund" or self.replacement_rate_from:
            raise ValueError(
                'formula = "none" has no benefits to hold from some year on. Remove '
                'replacement_rate_from, and set deficit = "government" or remove it'
            )
        if self.contribution_rate and not self.deficit:
            raise ValueError(
                'contribution_rate has no effect under formula = "none", where contributions pay '
                'for whatever is left. Remove it, or add deficit = "government"'
            )

    def _check_balancing(self, balancing: BalancingConfig) -> None:
        year, held_from = balancing.base_year, self.benefits_held_from
        if held_from and held_from > year + (self.replacement_rate_held_at is not None):
            raise ValueError(
                f"balancing starts from {year}, but benefits are held only from {held_from}. Raise "
                "balancing.base_year to that year"
            )
        if self.start_year and self.start_year >= year:
            raise ValueError(
                "balancing.base_year has no claims to start from. Put it after start_year"
            )
        if self.deficit and balancing.contribution_ceiling:
            raise ValueError(
                "balancing.contribution_ceiling has no effect beside a deficit, which holds "
                "contributions. Remove it, and state them in contribution_rate"
            )
        if self.deficit == "fund" and self.after_fund == "benefits" and balancing.benefit_floor:
            raise ValueError(
                'balancing.benefit_floor cannot hold under after_fund = "benefits". Remove it, or '
                'set after_fund = "contributions"'
            )

    def _check_deficit(self) -> None:
        if self.deficit != "fund" and (idle := sorted(self.model_fields_set & FUND_KEYS)):
            raise ValueError(
                f'{idle[0]} has no effect without deficit = "fund". Set that, or remove it'
            )
        if self.deficit and self.start_year is not None:
            raise ValueError(
                "a deficit holds contributions, but with start_year they follow the claims as they "
                "build up. Remove deficit or start_year"
            )
        if self.deficit and self.contribution_rate is None:
            raise ValueError(
                "a deficit needs a contribution_rate, since otherwise contributions pay for all "
                "benefits. Add it, or remove deficit"
            )
        if self.deficit == "fund" and self.benefits_held_from is None:
            raise ValueError(
                'deficit = "fund" needs replacement_rate_from, the year from which the fund pays '
                "the gap. Add it"
            )

    def _check_rates(self) -> None:
        given = self.model_fields_set & (RATE_KEYS | {"contribution_rate"})
        if self.deficit:
            if given & RATE_KEYS not in [
                {"replacement_rate"},
                {"replacement_rate", "replacement_rate_from"},
                {"replacement_rate_held_at"},
            ]:
                raise ValueError(
                    "a deficit needs benefits that are held. Give replacement_rate, with or "
                    "without replacement_rate_from; or else replacement_rate_held_at alone"
                )
            return
        if given not in [
            {"contribution_rate"},
            {"replacement_rate"},
            {"contribution_rate", "replacement_rate", "replacement_rate_from"},
            {"contribution_rate", "replacement_rate_held_at"},
        ]:
            named = " and ".join(sorted(given)) or "none"
            raise ValueError(
                f"one rate is held in each year, but this gives {named}. "
                "Give contribution_rate; or replacement_rate; or both with replacement_rate_from; "
                "or contribution_rate with replacement_rate_held_at. To hold both at once, add "
                "deficit. On the command line, --set KEY=unset takes a key out"
            )
        switch = self.replacement_rate_from or self.replacement_rate_held_at
        years = self.contribution_rate.years if self.contribution_rate else ()
        if switch and len(years) > 1 and years[-1] >= switch + (self.replacement_rate is None):
            raise ValueError(
                f"contribution_rate for {years[-1]} has no effect, since the replacement rate is "
                f"held from {switch}. Remove that year"
            )

    def _check_benefit_schedule(self) -> None:
        given, rates = self.model_fields_set, self.marginal_rates
        if len(rates) != len(self.bend_points) + 1:
            raise ValueError(
                f"{len(self.bend_points)} bend_points need {len(self.bend_points) + 1} "
                f"marginal_rates, not {len(rates)}. For a flat rate, set bend_points = []"
            )
        if any(low >= high for low, high in pairwise(self.bend_points)):
            raise ValueError("bend_points must rise from each to the next")
        if rates[0] == 0 or any(first <= then for first, then in pairwise(rates)):
            raise ValueError(
                "marginal_rates must start above 0 and fall at each bend point: with a rising "
                "rate, the first-order conditions do not find the best plan"
            )
        if {"averaging_years", "accrual_weights"} <= given:
            raise ValueError("averaging_years has no effect beside accrual_weights. Keep one")
        if {"start_year", "contribution_rate"} <= given:
            raise ValueError(
                "with start_year, contributions follow the claims as they build up. Remove "
                "contribution_rate or start_year"
            )
