"""The tables within a pension's, and that of the choice of a retirement age."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hpcolg.config.schedule import Schedule, Share, bounded
from hpcolg.config.section import Number, Section, Whole, Year

MOST_CANDIDATE_AGES = 25
# The age at which `work_cost` is stated.
WORK_COST_AGE = 65


class LifeExpectancyLink(Section):
    """Raises the retirement age as cohorts live longer."""

    from_entry_year: Year | None = Field(
        None, description="The cohort from which gains in life expectancy count."
    )
    from_birth_year: Year | None = Field(None, description="The same, by year of birth.")
    years_per_step: Number = Field(
        1.5, gt=0, description="The gain in life expectancy that adds one more year of work."
    )
    at_age: Whole = Field(
        65, ge=0, description="The age at which cohort life expectancy is measured."
    )
    between: Literal["steps", "linear"] = Field(
        "steps",
        description='In "steps" the age rises by whole years, the first with that cohort. Under '
        '"linear" it rises from there in fractions.',
    )

    def first_cohort(self, entry_age: int) -> int:
        """The year of entry from which the link holds."""
        if self.from_birth_year is None:
            return self.from_entry_year or 0
        return self.from_birth_year + entry_age

    @model_validator(mode="after")
    def _has_one_start(self) -> Self:
        if (self.from_entry_year is None) == (self.from_birth_year is None):
            raise ValueError("give the first cohort once, as from_entry_year or as from_birth_year")
        return self


class BalancingConfig(Section):
    """A sustainability factor, which shares the cost of ageing between the two rates."""

    base_year: Year = Field(description="The last year without it, from which costs are counted.")
    weight: Number = Field(
        ge=0,
        le=1,
        description="The part that falls on benefits: a rise of 1% in claims over the wage bill "
        "cuts them by this many per cent. Germany's is 0.25.",
    )
    contribution_ceiling: Share | None = Field(
        None, description="Contributions rise no higher. Benefits bear the rest."
    )
    benefit_floor: Annotated[Schedule, bounded(0, 10)] | None = Field(
        None,
        description="The benefit rate falls no lower, even if contributions then pass their "
        "ceiling. It is a replacement rate, or the factor on a formula that has none.",
    )


class RetirementChoiceConfig(Section):
    """Households choose their first age without work. Taste shocks spread each cohort over ages."""

    ages: tuple[Whole, Whole] = Field(
        description=f"The first and the last to choose from, at most {MOST_CANDIDATE_AGES} in all."
    )
    work_cost: Number = Field(
        ge=0,
        le=1e6,
        description=f"The utility that a year before retirement costs at age {WORK_COST_AGE}, "
        "whatever the hours.",
    )
    work_cost_growth: Number = Field(
        0.05, ge=0, le=0.5, description="The rise in the log of that cost with each year of age."
    )
    taste_scale: Number = Field(
        0.1, ge=1e-6, le=1e6, description="The scale of the taste shocks, in utility at entry."
    )

    @model_validator(mode="after")
    def _ages_are_a_range(self) -> Self:
        first, last = self.ages
        if last <= first:
            raise ValueError(
                f"ages = [{first}, {last}] leaves no choice. Give a first age and a later one, "
                "or remove this table"
            )
        if last - first >= MOST_CANDIDATE_AGES:
            raise ValueError(
                f"ages = [{first}, {last}] are over the limit of {MOST_CANDIDATE_AGES}. Narrow them"
            )
        return self
