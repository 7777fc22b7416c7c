"""The config of the overlapping-generations economy, from its top-level tables down."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from hpcolg.config.projection import Projection
from hpcolg.config.region import RegionConfig
from hpcolg.config.schedule import Schedule, bounded
from hpcolg.config.section import Flag, Name, Number, Section, Whole, Year


class Time(Section):
    """The transition. A steady state lies before it, and another after it."""

    first_year: Year = Field(description="The year of the initial steady state.")
    last_year: Year = Field(description="The last year solved. Leave time to settle before it.")


class Ages(Section):
    """The ages at which households decide."""

    entry: Whole = Field(ge=0, le=100, description="The first age of work and training.")
    last: Whole = Field(ge=2, le=130, description="The last age that anyone reaches.")


class Preferences(Section):
    """Utility (c^phi · leisure^(1 - phi))^(1 - sigma)/(1 - sigma), unless a region differs."""

    sigma: Number = Field(gt=0, le=50, description="Curvature. 1 is log utility.")
    beta: Number = Field(gt=0, le=1.5, description="The yearly discount factor, survival apart.")
    phi: Number = Field(gt=0, lt=1, description="The weight of consumption against leisure.")
    household_size: Flag = Field(
        False, description="Whether adults share their consumption with their children."
    )


class Production(Section):
    """Cobb-Douglas firms, unless a region has its own."""

    alpha: Number = Field(gt=0, lt=1, description="Capital's share of output.")
    delta: Annotated[Schedule, bounded(0, 1)] = Field(
        description="The yearly depreciation of capital."
    )


class CapitalMarketConfig(Section):
    """Whether capital moves between regions, or at a given interest rate."""

    opens: Year | None = Field(
        None,
        description="The year in which regions join one market, by surprise. At or before the "
        "first year they have always been open; without it they stay closed, unless there is a "
        "world_interest_rate.",
    )
    world_interest_rate: Annotated[Schedule, bounded(-0.5, 0.5)] | None = Field(
        None,
        description="The rate at which every region, as a small open economy, borrows and lends "
        "from opens on, or always if there is no opens.",
    )

    @property
    def open_from(self) -> int | None:
        """The year from which capital moves, if it ever does."""
        return 0 if self.opens is None and self.world_interest_rate else self.opens


class BequestsConfig(Section):
    """Who gets the assets of the dead."""

    rule: Literal["everyone", "heirs"] = Field(
        "everyone", description="Equal shares for all adults, or to children of the same type."
    )
    generation_gap: Whole = Field(28, ge=10, le=60, description="How much younger heirs are.")


class Welfare(Section):
    """Each cohort's gain against a world that keeps the base year's prices."""

    base_year: Year = Field(description="The year whose prices are the benchmark.")
    future_cohorts: Whole = Field(
        0, ge=0, description="How many cohorts that enter after the base year are valued too."
    )
    survival: Literal["base-year", "changing"] = Field(
        "base-year", description="The life table that both sides of the comparison use."
    )
    pensions: Literal["changing", "constant"] = Field(
        "changing",
        description='"constant" keeps the base year\'s contribution rate and detrended pensions '
        "on both sides, which leaves the effect of wages, interest and bequests.",
    )
    value_of_training: Flag = Field(
        False, description="Also report the part of the gain that comes from adjusting training."
    )


class Solver(Section):
    """How the equilibrium is found."""

    tolerance: Number = Field(
        1e-8, ge=1e-12, le=1e-3, description="The largest relative imbalance left in any market."
    )
    household: Literal["newton", "brent"] = Field(
        "newton", description='"brent" is the papers\' nested search: the same answer, slower.'
    )
    jacobian: Literal["sequence-space", "steady-state"] = Field(
        "sequence-space",
        description='"steady-state" is the papers\' start, with Broyden updates and a line search.',
    )


class RegionReform(Section):
    """What a reform changes in one region."""

    pension: dict[str, Any] = Field(
        default_factory=dict,
        min_length=1,
        description='Pension keys that replace the baseline\'s; "unset" removes one.',
    )
    government: dict[str, Any] = Field(
        default_factory=dict,
        min_length=1,
        description="The same for the government. Each profile of spending_by_age is a key.",
    )

    @model_validator(mode="after")
    def _names_a_key(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("it names no key. Give it a table pension or government, or remove it")
        return self


class Reform(Section):
    """A change of pensions, public finances or the capital market, against the config without."""

    announced: Year | None = Field(
        None, description="The year in which it surprises everyone. Without it, it is foreseen."
    )
    compensate: Flag = Field(
        False,
        description="Also solve the reform with lump sums that leave those alive as well off as "
        "before, and give all later cohorts one common gain. It needs announced.",
    )
    regions: dict[Name, RegionReform] = Field(default_factory=dict)
    capital_market: dict[str, Any] = Field(
        default_factory=dict,
        description='Keys of the capital market that replace the baseline\'s; "unset" removes one.',
    )


class EconomyConfig(Section):
    """A whole economy."""

    model: Literal["human-capital"] = Field("human-capital", description="The kind of model.")
    time: Time
    ages: Ages
    preferences: Preferences
    production: Production
    capital_market: CapitalMarketConfig = Field(default_factory=CapitalMarketConfig)
    bequests: BequestsConfig = Field(default_factory=BequestsConfig)
    welfare: Welfare | None = None
    solver: Solver = Field(default_factory=Solver)
    regions: dict[Name, RegionConfig] = Field(min_length=1)
    projection: Projection | None = None
    reform: Reform | None = None

    def preferences_of(self, region: str) -> Preferences:
        """The common preferences, with the region's own keys in their place."""
        return self.preferences.model_copy(update=self.own_keys(region, "preferences"))

    def production_of(self, region: str) -> Production:
        """The common technology, with the region's own keys in their place."""
        return self.production.model_copy(update=self.own_keys(region, "production"))

    def own_keys(self, region: str, table: str) -> dict[str, Any]:
        """The keys of a common table that a region sets for itself."""
        own = getattr(self.regions[region], table) or ()
        return {key: value for key, value in own if value is not None}

    def key_for(self, region: str, table: str, key: str) -> str:
        """Where a key of a common table is set for a region."""
        return f"regions.{region}." * (key in self.own_keys(region, table)) + f"{table}.{key}"
