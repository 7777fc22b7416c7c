"""The config of the continuous-time economy in which people choose when to retire."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hpcolg.config.schedule import Schedule, bounded
from hpcolg.config.section import Name, Number, Section, Whole, Year
from hpcolg.config.source import Source

# Age profiles have their corners at or below this age, and nobody works beyond it.
OLDEST_WORKER = 120
Profile = Annotated[Schedule, bounded(0, 1e12, "(]")]


def _path_or_table(given: Any) -> Any:
    return {"file": given} if isinstance(given, str) else given


class Horizon(Section):
    """The years reported. The budget is always balanced over an infinite horizon."""

    last_year: Whole = Field(200, ge=1, le=1000, description="In years since the shock.")


class MortalityConfig(Section):
    """The death rate mu0 + mu1·exp(mu2·age): given, or fitted to a country or to a life table."""

    mu0: Number | None = Field(None, ge=0, le=0.2, description="The death rate at any age.")
    mu1: Number | None = Field(None, ge=0, le=0.1, description="The part that grows with age.")
    mu2: Number | None = Field(None, gt=0, le=0.5, description="Its growth per year of age.")
    country: Name | None = Field(None, description="A country or UN region to fit to.")
    life_table: Annotated[Source | None, BeforeValidator(_path_or_table)] = Field(
        None, description="A file of mortality by age to fit to: its path, or a table."
    )
    cohort: Year | None = Field(None, description="The year of birth of the people to fit to.")
    year: Year | None = Field(None, description="In place of cohort, the rates of this one year.")

    @property
    def is_fitted(self) -> bool:
        """Whether the parameters come from data."""
        return self.country is not None or self.life_table is not None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [value is not None for value in (self.mu0, self.mu1, self.mu2)]
        dates = (self.cohort is not None) + (self.year is not None)
        if any(given) and (self.is_fitted or dates):
            raise ValueError(
                "mu0, mu1 and mu2 cannot go with data to fit them to. Set the table as a whole, as "
                'in { country = "NLD", cohort = 1950 }'
            )
        if not all(given) and not self.is_fitted:
            raise ValueError("give all of mu0, mu1 and mu2, or a country, or a life_table")
        if self.country and self.life_table:
            raise ValueError(
                "give a country or a life_table, not both. A place in a file is chosen by "
                "life_table.location"
            )
        if dates > 1 or (self.life_table is None and self.is_fitted and not dates):
            raise ValueError("give either the cohort or the year to fit to")
        return self


class OpenDemography(Section):
    """Births and deaths before the shock."""

    birth_rate: Number = Field(ge=1e-3, le=0.2, description="Births a year per head.")
    mortality: MortalityConfig


class OpenPreferences(Section):
    """Felicity (c^(1 - 1/sigma) - 1)/(1 - 1/sigma), less the disutility of work."""

    theta: Number = Field(ge=-0.05, le=0.3, description="The rate of time preference.")
    sigma: Number = Field(
        ge=0.05, le=5, description="The elasticity of intertemporal substitution. 1 is log utility."
    )
    disutility: Profile = Field(
        description="The disutility of a year of work: a number, or a table by age."
    )


class OpenProduction(Section):
    """Cobb-Douglas firms that borrow at the world's interest rate."""

    interest_rate: Number = Field(ge=-0.02, le=0.3, description="The constant world rate.")
    alpha: Number = Field(ge=0, le=0.9, description="Capital's share of output.")
    delta: Number = Field(ge=0, le=1, description="The rate of depreciation.")
    productivity: Number = Field(1.0, ge=1e-6, le=1e9, description="The level of technology.")
    efficiency: Profile = Field(description="A worker's labour: a number, or a table by age.")

    @model_validator(mode="after")
    def _capital_has_a_cost(self) -> Self:
        if self.interest_rate + self.delta < 1e-4:
            raise ValueError("interest_rate plus delta, the cost of capital, must be above 0")
        return self


class OpenGovernment(Section):
    """Taxes and debt before the shock. Of debt and the poll tax, one follows from the other."""

    labour_tax: Number = Field(ge=0, lt=1, description="The share of wages taxed.")
    debt: Number | None = Field(
        None, description="Debt per head. The poll tax is set to sustain it."
    )
    poll_tax: Number | None = Field(
        None, description="The tax per head and year; below 0, a transfer."
    )

    @model_validator(mode="after")
    def _one_follows(self) -> Self:
        if (self.debt is None) == (self.poll_tax is None):
            raise ValueError(
                "give either debt or poll_tax, since each determines the other. To take one out, "
                "use --set government.debt=unset"
            )
        return self


class Benefits(Section):
    """The pension, paid from retirement or from the eligibility age, whichever is later."""

    eligibility_age: Number = Field(ge=0, le=100, description="The earliest age to draw it.")
    benefit: Number = Field(ge=0, description="A year's pension if one retires by that age.")
    benefit_slope: Annotated[Schedule, bounded(0, 1e12)] = Field(
        Schedule((), (0.0,)),
        description="What each further year of work adds to it: a number, or a table by years "
        "worked past the eligibility age.",
    )

    @model_validator(mode="after")
    def _slope_moves_in_steps(self) -> Self:
        if self.benefit_slope.linear:
            raise ValueError("benefit_slope moves in steps. Remove between")
        return self


class Shock(Section):
    """A lasting surprise in year 0. Only those born after it have the new mortality."""

    birth_rate_factor: Number = Field(1.0, ge=0.1, le=10, description="Multiplies the birth rate.")
    mortality: MortalityConfig | None = Field(None, description="Replaces demography.mortality.")
    mu0_factor: Number = Field(1.0, ge=0, le=10, description="Multiplies mu0.")
    mu1_factor: Number = Field(1.0, ge=0, le=100, description="Multiplies mu1.")
    mu2_factor: Number = Field(1.0, gt=0, le=2, description="Multiplies mu2.")


class SolvencyReform(Section):
    """One change of policy, announced in year 0, that keeps the government solvent."""

    instrument: Literal["poll-tax", "labour-tax", "eligibility-age"] = Field(
        description="What is set to restore solvency."
    )
    year: Number = Field(ge=0, le=200, description="When it changes, in years since the shock.")
    poll_tax: Number | None = Field(None, description="A given poll tax from that year on.")
    labour_tax: Number | None = Field(
        None, ge=0, lt=1, description="A given labour tax from that year on."
    )
    eligibility_age: Number | None = Field(
        None, ge=0, le=100, description="A given eligibility age from that year on."
    )

    @property
    def key(self) -> str:
        """The instrument as the name of a variable."""
        return self.instrument.replace("-", "_")

    @model_validator(mode="after")
    def _instrument_is_free(self) -> Self:
        if getattr(self, self.key) is not None:
            raise ValueError(
                f"{self.key} is the instrument, so it cannot be given too. Remove it, or choose "
                "another instrument"
            )
        return self


class EarlyRetirementConfig(Section):
    """A small open economy with chosen retirement."""

    model: Literal["early-retirement"] = Field(description="The kind of model.")
    time: Horizon = Field(default_factory=Horizon)
    demography: OpenDemography
    preferences: OpenPreferences
    production: OpenProduction
    government: OpenGovernment
    pension: Benefits
    shock: Shock | None = None
    reform: SolvencyReform | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.shock and not self.reform:
            raise ValueError(
                "[shock] needs a [reform] that restores solvency. Add one, with an instrument and "
                "a year, or remove the shock too for a steady state"
            )
        if self.reform and self.reform.year > self.time.last_year:
            raise ValueError("reform.year is after time.last_year. Raise time.last_year")
        by_age = {
            "preferences.disutility": self.preferences.disutility,
            "production.efficiency": self.production.efficiency,
            "pension.benefit_slope": self.pension.benefit_slope,
        }
        for key, schedule in by_age.items():
            if schedule.years and schedule.years[-1] > OLDEST_WORKER:
                raise ValueError(
                    f"{key} has an entry for {schedule.years[-1]}, but goes by years of life, not "
                    f"of the calendar. Keep to at most {OLDEST_WORKER}"
                )
        return self
