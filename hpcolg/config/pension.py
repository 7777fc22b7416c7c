"""The table `[regions.NAME.pension]`."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hpcolg.config.schedule import Schedule, Share, bounded
from hpcolg.config.section import Number, Section, Whole, Year

RATE_KEYS = {"replacement_rate", "replacement_rate_from", "replacement_rate_held_at"}
_LINKED_KEYS = {
    *("bend_points", "marginal_rates", "averaging_years", "accrual_weights"),
    *("normal_age", "early_penalty", "late_credit", "start_year"),
}
# The keys that only some formulas read.
_KEYS_OF = {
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
    """A pay-as-you-go pension whose budget balances every year."""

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
        None, description="The year in which replacement_rate takes over from contribution_rate."
    )
    replacement_rate_held_at: Year | None = Field(
        None, description="After this year, the replacement rate keeps its value of this year."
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

    @model_validator(mode="after")
    def _keys_take_effect(self) -> Self:
        given = self.model_fields_set
        if idle := sorted(given & (RATE_KEYS | _LINKED_KEYS) - _KEYS_OF[self.formula]):
            raise ValueError(
                f'{idle[0]} has no effect under formula = "{self.formula}". Remove it, or change '
                "the formula"
            )
        if self.formula == "earnings-linked":
            self._check_benefit_schedule()
        elif self.formula != "notional-accounts":
            self._check_rates()
        elif self.contribution_rate is None or min(self.contribution_rate.values) == 0:
            raise ValueError("notional accounts need a contribution_rate above 0 in every year")
        return self

    def _check_rates(self) -> None:
        given = self.model_fields_set & (RATE_KEYS | {"contribution_rate"})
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
                "or contribution_rate with replacement_rate_held_at. On the command line, "
                "--set KEY=unset takes a key out"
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
