"""The table `[regions.NAME.pension]`."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hpcolg.config.schedule import Schedule, Share, bounded
from hpcolg.config.section import Number, Section, Whole, Year

RATE_KEYS = {"replacement_rate", "replacement_rate_from", "replacement_rate_held_at"}
FUND_KEYS = {"fund", "after_fund"}
_LINKED_KEYS = {
    *("bend_points", "marginal_rates", "averaging_years", "accrual_weights"),
    *("normal_age", "early_penalty", "late_credit", "start_year"),
}
# The keys that only some formulas read.
KEYS_OF_FORMULA = {
    "flat": RATE_KEYS,
    "earnings-points": RATE_KEYS,
    "earnings-linked": _LINKED_KEYS,
    "notional-accounts": set(),
}


class LifeExpectancyLink(Section):
    """Raises the retirement age, in whole years, as cohorts live longer."""

    from_entry_year: Year = Field(description="The first cohort that works a year more.")
    years_per_step: Number = Field(
        1.5, gt=0, description="The gain in life expectancy that adds one more year of work."
    )
    at_age: Whole = Field(
        65, ge=0, description="The age at which cohort life expectancy is measured."
    )


class PensionConfig(Section):
    """A pay-as-you-go pension. Its budget balances every year, unless it has a `deficit`."""

    formula: Literal["flat", "earnings-points", "earnings-linked", "notional-accounts"] = Field(
        "flat", description="How a pension depends on the retiree's own earnings."
    )
    retirement_age: Annotated[Schedule, bounded(2, 130, whole=True)] = Field(
        description="The first age without work. A schedule goes by the cohort's year of entry."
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
    normal_age: Annotated[Schedule, bounded(2, 130)] | None = Field(
        None,
        description="Earnings-linked: the retirement age that earns the full benefit, by year of "
        "entry. Without it, every age does.",
    )
    early_penalty: Share = Field(
        Schedule((), (0.066,)),
        description="The cut in benefit for each year before normal_age, by year of entry.",
    )
    late_credit: Share = Field(
        Schedule((), (0.08,)),
        description="The rise in benefit for each year after normal_age, by year of entry.",
    )
    start_year: Year | None = Field(
        None, description="Earnings-linked: the first year whose earnings count."
    )

    @property
    def benefits_held_from(self) -> int | None:
        """The year in which benefits stop adjusting, if that is a year at all."""
        held_at = self.replacement_rate_held_at
        return self.replacement_rate_from if held_at is None else held_at + 1

    @model_validator(mode="after")
    def _keys_take_effect(self) -> Self:
        given = self.model_fields_set - ({"replacement_rate_from"} if self.deficit else set())
        if idle := sorted(given & (RATE_KEYS | _LINKED_KEYS) - KEYS_OF_FORMULA[self.formula]):
            raise ValueError(
                f'{idle[0]} has no effect under formula = "{self.formula}". Remove it, or change '
                "the formula"
            )
        self._check_deficit()
        if self.formula == "earnings-linked":
            self._check_benefit_schedule()
        elif self.formula != "notional-accounts":
            self._check_rates()
        elif self.contribution_rate is None or min(self.contribution_rate.values) == 0:
            raise ValueError("notional accounts need a contribution_rate above 0 in every year")
        return self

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
        if self.normal_age is None and (idle := sorted(given & {"early_penalty", "late_credit"})):
            raise ValueError(f"{idle[0]} has no effect without normal_age. Add that, or remove it")
        if {"start_year", "contribution_rate"} <= given:
            raise ValueError(
                "with start_year, contributions follow the claims as they build up. Remove "
                "contribution_rate or start_year"
            )
